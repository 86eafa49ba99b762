;;; The code of a sealed file withstands what a program defines later, as compiled code does.

(defun load-sealed (name &rest forms)
  (with-open-file (out name :direction :output)
    (dolist (form forms) (print form out)))
  (load (lisp::seal-file name)))

(load-sealed "a.l"
             '(defvar *gain* 1)
             '(defmacro doubled (x) (list '* 2 x))
             '(defun gain () *gain*)
             '(defun near () (list (later) (funcall #'later)))
             '(defun later () :first)
             '(defclass rig :slots (label))
             '(defmethod rig (:kind (unused) (list flavour))))
(load-sealed "b.l"
             '(defun far () (later))
             '(defun work (limit) (let ((*gain* (doubled limit))) (list (gain) (norm #f(3 4)))))
             '(defun with-count (f) (let ((tally 0)) (funcall f))))
(check (list (near) (work 2)) '((:first :first) (4 5.0)))

(defun later () :second)
(test "only a direct call within the file keeps its function"
  (check (list (near) (far) (later)) '((:first :second) :second :second)))

(defmacro doubled (x) :mine)
(defun norm (x) :mine)
(defconstant limit 9)
(defvar tally :program)
(test "macros, primitives and variables keep their meaning"
  (check (work 2) '(4 5.0))
  (check (with-count #'(lambda () tally)) :program)
  (check (list (doubled 1) (norm 1)) '(:mine :mine)))

(setq flavour :global)
(defclass big-rig :super rig :slots (flavour))
(test "a method's free variable stays global"
  (check (send (instantiate big-rig) :kind 0) '(:global)))

(test "loading the file again replaces what it keeps"
  (load-sealed "a.l" '(defun later () :third))
  (check (near) '(:third :third)))
