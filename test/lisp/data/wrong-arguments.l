;;; Calls every primitive that only computes, with seeded choices of awkward arguments. Each call
;;; must give a value or raise an error: a signal or a hang fails the script.

(defvar *state* (integer-vector 20240607 0))
(defvar *calls-each* 300)

(defparameter *unsafe-sources*
  '("eus/system/" "eus/toplevel/" "eus/embed/" "eus/image/" "eus/native/" "eus/core/module"
    "eus/syntax/file" "eus/syntax/load" "eus/builtin/memory" "mesh" "targets/")
  "Their primitives reach files, processes, threads or raw memory, or work on the whole heap.")

(defparameter *unsafe-names* '(exit bye quit reset)
  "These leave the script.")

(defclass specimen :slots (first second))

(defun ring ()
  (let ((list (list 1 2))) (nconc list list)))

(defparameter *awkward-forms*
  '#(nil t 0 1 -1 2 3 97 1000 most-positive-fixnum most-negative-fixnum (expt 2 64) 1/2
     0.0 -2.5 1e300 (sqrt -1) (/ 1.0 0.0) (gensym) :x :key :start :test
     (copy-seq "") (copy-seq "a b") (list 1) (list 3 2 1) (cons 1 2) (list nil nil)
     (list (cons 1 2) (list "a")) (list* 1 2 3) (ring) (vector) (vector 1 nil "c")
     (float-vector) (float-vector 1 2 3) (list (float-vector 1 2 3) (float-vector 0 1))
     (integer-vector 1 -2) (copy-seq #*101) (unit-matrix 3) (make-matrix 2 3)
     (make-array '(2 2)) (make-array '(2) :fill-pointer 1) (instantiate array)
     (instantiate ratio) (instantiate package) (instantiate symbol)
     (instantiate metaclass) (instantiate specimen) (instantiate hash-table)
     (make-hash-table) (instance queue :init) (instantiate stream)
     (make-string-input-stream "(a 1) b") (make-string-output-stream)
     (make-coords) (instantiate cascaded-coords) (instantiate body) (instantiate face)
     (make-cube 1 1 1) vector string #'list #'equal #'(lambda (&rest all) (car all))))

(defun awkward-value ()
  "Fresh each time, as primitives may change it."
  (eval (elt *awkward-forms* (random (length *awkward-forms*) *state*))))

(defun safe-primitive-p (name)
  (let ((help (and (fboundp name) (lisp::primitive-help name))))
    (and help
         (not (memq name *unsafe-names*))
         (notany #'(lambda (part) (search part (third help))) *unsafe-sources*))))

(defun parameter-counts (name)
  "How many arguments are required, how many positional ones there can be, and the keywords."
  (let* ((*package* *keyword-package*)
         (signature (remove #\' (remove #\# (first (lisp::primitive-help name)))))
         (names (mapcar #'(lambda (entry) (if (consp entry) (car entry) entry))
                        (read-from-string signature)))
         (fixed (ldiff names (or (memq :&rest names) (memq :&key names)))))
    (list (or (position :&optional fixed) (length fixed))
          (if (memq :&rest names) nil (length (remove :&optional fixed)))
          (cdr (memq :&key names)))))

(defun awkward-arguments (required most keywords)
  (let ((count (+ required (random (- (or most (+ required 3)) required -1) *state*))))
    (nconc (mapcar #'(lambda (place) (awkward-value)) (make-list count))
           (mapcan #'(lambda (keyword)
                       (when (zerop (random 4 *state*)) (list keyword (awkward-value))))
                   keywords))))

(defun fails-p (name arguments)
  (let* ((sink (make-string-output-stream))
         (*standard-output* sink)
         (*error-output* sink)
         (*terminal-io* sink)
         (*standard-input* (make-string-input-stream ""))
         (*readtable* (copy-readtable))
         (*package* (find-package "SCRATCH")))
    (handler-case (progn (apply name arguments) nil)
      (error () t))))

(make-package "SCRATCH" :use nil)

(defparameter *primitives*
  (remove-if-not #'safe-primitive-p
                 (lisp::list-symbols #'(lambda (s) (lisp::find-external s (symbol-package s)))
                                     (list-all-packages))))

(test "the primitives were found"
  (check (subsetp '(car aref gethash format v+) *primitives*) t))

(test "too few or too many arguments are an error"
  (dolist (name *primitives*)
    (destructuring-bind (required most keywords) (parameter-counts name)
      (when (plusp required)
        (check (list name (fails-p name (make-list (1- required)))) (list name t)))
      (when most
        (check (list name (fails-p name (make-list (1+ most)))) (list name t))))))

(test "awkward arguments give a value or an error, and leave the heap sound"
  (let ((failures 0))
    (dolist (name *primitives*)
      (let ((counts (parameter-counts name)))
        (dotimes (i *calls-each*)
          (when (fails-p name (apply #'awkward-arguments counts))
            (incf failures)))))
    (sys:gc)
    (check (< 0 failures (* *calls-each* (length *primitives*))) t)))
