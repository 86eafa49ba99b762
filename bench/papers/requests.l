;;; Counts the requests for cells of each size between two calls.

(defvar *requests-before* nil)

(defun start-counting () (setq *requests-before* (sys:gc-stats :requests)))

(defun print-requests ()
  (format t "@@")
  (dolist (row (sys:gc-stats :requests))
    (format t " ~d ~d" (car row) (- (cdr row) (or (cdr (assoc (car row) *requests-before*)) 0))))
  (terpri))
