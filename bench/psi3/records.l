;;; A heap with a chosen share of live words, to find what a live word and a dead one cost.

(defvar *kept* nil)

(defun make-record (number next)
  "Four cells: (number (key . number)), in front of NEXT."
  (cons (cons number (cons (cons 'key number) nil)) next))

(defun make-records (words thousandths)
  "Fills WORDS with records, and keeps the share of them that is drawn to stay alive."
  (let ((random 1))
    (dotimes (number (/ words 8))
      (let ((record (make-record number *kept*)))
        (setq random (mod (* random 48271) 2147483647))
        (if (< (mod random 1000) thousandths) (setq *kept* record))))))
