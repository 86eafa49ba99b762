;;; Heaps like those of the paper's tables 4 and 5.

(defvar *random* 1)
(defvar *kept* nil)

(defun chance-p (thousandths)
  (setq *random* (mod (* *random* 48271) 2147483647))
  (< (mod *random* 1000) thousandths))

(defun make-record (number next)
  "Four cells: (number (key . number)), in front of NEXT."
  (cons (cons number (cons (cons 'key number) nil)) next))

(defun make-records (words thousandths)
  "Fills WORDS with records, and gives a list of the share of them that is drawn to stay alive."
  (let (kept)
    (dotimes (number (/ words 8) kept)
      (let ((record (make-record number kept)))
        (if (chance-p thousandths) (setq kept record))))))

(defun hang-records (words thousandths holders)
  "The same, but the live records hang from so many old ones, each of which is then trailed."
  (do ((holder *kept* (cdr holder)) (left holders (1- left))) ((zerop left))
    (let ((share (* 8 (/ words 8 left))))
      (rplaca holder (make-records share thousandths))
      (decf words share))))
