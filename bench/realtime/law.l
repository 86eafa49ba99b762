;;; The planner that runs beside the loop of loop.c. The law is control-step of ../memory/cases.l.

(defvar *planning* t)

(defun build-world (depth trees)
  (dotimes (i trees) (push (tree depth) *world*)))

(defun replace-branch ()
  "Puts a fresh subtree of 1.5 MB in place of an old one, so that the live data changes."
  (let ((node (elt *world* (random (length *world*)))))
    (dotimes (level 5) (setq node (if (zerop (random 2)) (car node) (cdr node))))
    (setf (car node) (tree 15))))

(defun plan ()
  "Works until *PLANNING* is nil, and gives the number of rounds."
  (let ((matrix (make-matrix 600 600)) (rounds 0))
    (while *planning*
      (dotimes (i 100) (replace-branch))
      (dotimes (i 20)
        (body- (make-cube 100 100 100) (make-cylinder (+ 10 i) 200 :pos #f(5 5 -100) :segments 48)))
      (m* matrix matrix)
      (format nil "~d" (expt 7 500000))
      (incf rounds))
    rounds))

(defun collections ()
  (car (sys:gctime)))
