;;; Unit tests.
;;;
;;;     (init-unit-test)
;;;     (deftest sums (assert (= (+ 1 1) 2) "one and one make ~d" (+ 1 1)))
;;;     (run-all-tests)
;;;
;;; A failed assertion is counted and its test goes on. An error fails its test, and the next one
;;; runs. If any test failed, run-all-tests ends the program with status 1.

(require :time "lib/llib/time.l")

(in-package "USER")

(defvar *unit-test* nil "The unit-test-container that init-unit-test made.")

(defclass unit-test-result :super propertied-object :slots (name tests failures time))

(defmethod unit-test-result
  (:init (test-name) (setq name test-name time 0) self)
  (:name () name)
  (:tests () "The forms that were asserted." (reverse tests))
  (:failures () "A list of (form message)." (reverse failures))
  (:time (&optional seconds) (setq time (or seconds time)))
  (:num-tests () (length tests))
  (:num-failures () (length failures))
  (:num-successes () (max 0 (- (length tests) (length failures))))
  (:note-test (form) (push form tests))
  (:note-failure (form message) (push (list form message) failures)))

(defun escape-xml-string (text)
  "TEXT as it stands in an XML attribute. Control characters that XML forbids become spaces."
  (with-output-to-string (out)
    (dotimes (i (length text))
      (let ((code (char text i)))
        (cond ((or (find code "<>&\"'") (memq code '(9 10 13))) (format out "&#~d;" code))
              (t (write-byte (max code #\space) out)))))))

(defclass unit-test-container :super propertied-object
  :slots (result functions log-fname output-mode)
  :hidden (lock))

(defmethod unit-test-container
  (:init (&key ((:log-fname file)))
    (setq log-fname file
          output-mode (if (and file (equal (pathname-type file) "xml")) :xml :normal)
          lock (sys:make-mutex-lock))
    self)
  (:functions () "The names of the tests, in the order of their definition." (reverse functions))
  (:result () "A unit-test-result for each test that has run, the last first." result)
  (:add-function (name) (pushnew name functions))
  (:init-result (name) (car (push (instance unit-test-result :init name) result)))
  (:clear-result () (setq result nil))
  (:current-result () (or (car result) (send self :init-result 'all-test)))
  (:increment-test (form)
    (sys:mutex lock (send (send self :current-result) :note-test form)))
  (:increment-failure (form message &optional trace)
    (format *error-output* "[ERROR] test ~s failed ... (~a)~%" form message)
    (sys:mutex lock (send (send self :current-result) :note-failure form message)))
  (:failed () (remove 0 result :key #'(lambda (one) (send one :num-failures))))
  (:print-normal-result (&optional (out t))
    (flet ((tally (heading all failed)
             (format out "~a~%  TEST-NUM: ~d~%    PASSED:   ~d~%    FAILURE:  ~d~%"
                     heading all (- all failed) failed)))
      (tally "ALL RESULTS:" (length result) (length (send self :failed)))
      (dolist (one (reverse result))
        (tally (format nil "RESULT: ~a" (send one :name)) 1 (min 1 (send one :num-failures))))))
  (:print-xml-result (&optional (out t))
    (flet ((text (thing) (escape-xml-string (princ-to-string thing))))
      (format out "<testsuite tests=\"~d\" failures=\"~d\" disabled=\"0\" errors=\"0\" "
              (length result) (length (send self :failed)))
      (format out "time=\"~0,3f\" name=\"AllTests\">~%" (apply #'+ 0.0 (send-all result :time)))
      (dolist (one (reverse result))
        (format out "  <testcase name=\"~a\" status=\"run\" time=\"~0,3f\" classname=\"~a\">~%"
                (text (send one :name)) (float (send one :time)) (text (send one :name)))
        (dolist (failure (send one :failures))
          (format out "    <failure message=\"~a\" type=\"AssertionError\">~a</failure>~%"
                  (text (second failure)) (text (prin1-to-string (first failure)))))
        (format out "  </testcase>~%"))
      (format out "</testsuite>~%")))
  (:print-result (&key (if-exists :supersede))
    "Prints the results, and writes them to the log file if there is one."
    (send self :print-normal-result)
    (when log-fname
      (with-open-file (out log-fname :direction :output :if-exists if-exists)
        (send self (if (eq output-mode :xml) :print-xml-result :print-normal-result) out)))))

(defun unit-test-log-option ()
  "The file of the argument --gtest_output=xml:FILE, which rostest passes."
  (let ((prefix "--gtest_output=xml:"))
    (dolist (argument (and (boundp 'lisp::*eustop-argument*) lisp::*eustop-argument*))
      (when (equal (subseq argument 0 (length prefix)) prefix)
        (return (subseq argument (length prefix)))))))

(defun unit-test-assertion (form holds explain)
  (send *unit-test* :increment-test form)
  (unless holds
    (let ((explanation (funcall explain)))
      (send *unit-test* :increment-failure form
            (if (and (stringp (car explanation)) (cdr explanation))
                (apply #'format nil explanation)
              (princ-to-string (or (car explanation) ""))))))
  holds)

(defun init-unit-test (&key (log-fname (unit-test-log-option)) trace)
  "Forgets all tests, and makes `assert` count failures in place of raising errors. A log file whose
type is xml gets the results in JUnit's form."
  (setq *unit-test* (instance unit-test-container :init :log-fname log-fname))
  (eval '(defmacro assert (form &rest explanation)
           `(unit-test-assertion ',form ,form #'(lambda () (list ,@explanation)))))
  t)

(defmacro deftest (name &rest body)
  "Defines a function of no arguments, which run-all-tests calls."
  `(progn
     (unless *unit-test* (init-unit-test))
     (defun ,name () ,@body)
     (send *unit-test* :add-function ',name)
     ',name))

(defun run-test (name)
  "Runs one test, and gives whether it passed."
  (format t "TEST-NAME: ~a~%  now testing...~%" name)
  (finish-output)
  (let ((result (send *unit-test* :init-result name))
        (start (unix:monotonic-time)))
    (handler-case (funcall name)
      (error (caught)
        (send *unit-test* :increment-failure (list name) (send caught :report))))
    (send result :time (- (unix:monotonic-time) start))
    (= (send result :num-failures) 0)))

(defun run-all-tests ()
  "Runs the tests and prints the results. Ends the program with status 1 if any failed."
  (unless *unit-test* (init-unit-test))
  (mapc 'run-test (send *unit-test* :functions))
  (send *unit-test* :print-result)
  (when (send *unit-test* :failed)
    (exit 1))
  t)

(provide :unittest)
