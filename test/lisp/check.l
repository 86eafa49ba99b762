;;; The checks that the scripts under test/lisp are made of. test/run loads this file, then a
;;; script, and then calls report-checks.

(defvar *tests-passed* 0)
(defvar *tests-failed* 0)
(defvar *current-test* nil "The name of the running test, or nil outside any.")
(defvar *current-test-failed* nil)

(defun count-test (passed)
  (if passed
      (setq *tests-passed* (+ *tests-passed* 1))
    (setq *tests-failed* (+ *tests-failed* 1))))

(defun check-passed ()
  (unless *current-test* (count-test t))
  t)

(defun check-failed (form wanted got)
  (format *error-output* "FAIL ~a~%  form ~s~%  want ~a~%  got  ~a~%"
          (or *current-test* "(outside any test)") form wanted got)
  (if *current-test* (setq *current-test-failed* t) (count-test nil))
  nil)

(defun condition-summary (caught)
  (format nil "~a: ~a" (send (class caught) :name) (send caught :message)))

(defun check-values (form verdict got wanted)
  (if verdict
      (check-passed)
    (check-failed form (format nil "~s" wanted) (format nil "~s" got))))

(defun check-equal-values (form got wanted)
  (check-values form (equal got wanted) got wanted))

(defun values-near (a b tolerance)
  "Like equal, but numbers anywhere in lists, vectors and arrays may differ by TOLERANCE."
  (cond ((and (numberp a) (numberp b)) (or (= a b) (<= (abs (- a b)) tolerance)))
        ((and (consp a) (consp b))
         (and (values-near (car a) (car b) tolerance) (values-near (cdr a) (cdr b) tolerance)))
        ((or (stringp a) (stringp b)) (equal a b))
        ((and (vectorp a) (vectorp b)) (values-near (coerce a cons) (coerce b cons) tolerance))
        ((and (derivedp a array) (derivedp b array))
         (and (equal (array-dimensions a) (array-dimensions b))
              (values-near (array-entity a) (array-entity b) tolerance)))
        (t (equal a b))))

(defun check-near-values (form got wanted tolerance)
  (check-values form (values-near got wanted tolerance) got wanted))

(defun text-holds (text part)
  (let ((size (length part)) (start 0) found)
    (while (and (not found) (<= (+ start size) (length text)))
      (setq found (equal part (subseq text start (+ start size))))
      (setq start (+ start 1)))
    found))

(defun check-outcome (form outcome class-name text)
  "OUTCOME is (:wanted condition), (:other condition) or (:value value)."
  (let ((kind (car outcome)) (got (cadr outcome)))
    (if (and (eq kind :wanted) (or (null text) (text-holds (send got :message) text)))
        (check-passed)
      (check-failed form
                    (format nil "~a: ~a" class-name (or text "..."))
                    (if (eq kind :value) (format nil "~s" got) (condition-summary got))))))

(defmacro check (form expected)
  "The values of FORM and EXPECTED are equal."
  `(check-equal-values ',form ,form ,expected))

(defmacro check-near (form expected &optional (tolerance 1e-6))
  "The values of FORM and EXPECTED are equal, but for numbers that differ by at most TOLERANCE."
  `(check-near-values ',form ,form ,expected ,tolerance))

(defmacro check-error (form &optional (class-name 'error) text)
  "FORM raises an error of the class CLASS-NAME, whose message holds TEXT."
  `(check-outcome ',form
                  (handler-case (list :value ,form)
                    (,class-name (caught) (list :wanted caught))
                    (error (caught) (list :other caught)))
                  ',class-name ,text))

(defmacro test (name &rest body)
  "Passes if all the checks in BODY do. An error ends this test only."
  `(progn
     (setq *current-test* ,name *current-test-failed* nil)
     (handler-case (progn ,@body)
       (error (caught) (check-failed 'test "no error" (condition-summary caught))))
     (count-test (not *current-test-failed*))
     (setq *current-test* nil)))

(defun report-checks ()
  (format t "~%~d passed, ~d failed~%" *tests-passed* *tests-failed*)
  (exit (if (= *tests-failed* 0) 0 1)))
