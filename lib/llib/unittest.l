;;; Unit tests.
;;;
;;;     (init-unit-test)
;;;     (deftest sums (assert (= (+ 1 1) 2) "one and one make ~d" (+ 1 1)))
;;;     (run-all-tests)
;;;
;;; A failed assertion is counted and its test goes on. An error fails its test, and the next one
;;; runs. If any test failed, run-all-tests ends the program with status 1. A test counts once,
;;; however many assertions it has; the result all-test takes what fails outside any test.

(require :time "lib/llib/time.l")

(in-package "USER")

(defvar *unit-test* nil "The unit-test-container that init-unit-test made.")

(defclass unit-test-result :super propertied-object :slots (name tests failures time))

(defmethod unit-test-result
  (:init (test-name) (setq name test-name time 0) self)
  (:name () name)
  (:tests () "The names of the tests that it counts." tests)
  (:failures () "A list of (form message)." (reverse failures))
  (:time (&optional seconds) (setq time (or seconds time)))
  (:num-tests () (length tests))
  (:num-failures () (if failures 1 0))
  (:num-successes () (- (length tests) (send self :num-failures)))
  (:note-test (form) (push form tests))
  (:note-failure (form message) (push (list form message) failures))
  (:prin1 (&optional (out t) &rest notes)
    (lisp::print-tally out (format nil "RESULT: ~a" name) (list self)))
  (:prin1-xml (out)
    (flet ((text (thing) (escape-xml-string (princ-to-string thing))))
      (format out "  <testcase name=\"~a\" status=\"run\" time=\"~0,3f\" classname=\"~a\">~%"
              (text name) (float time) (text name))
      (dolist (failure (send self :failures))
        (format out "    <failure message=\"~a\" type=\"AssertionError\">~a</failure>~%"
                (text (second failure)) (text (prin1-to-string (first failure)))))
      (format out "  </testcase>~%"))))

(defun lisp::total-of (results selector)
  (apply #'+ (send-all results selector)))

(defun lisp::print-tally (out heading results)
  (format out "~a~%  TEST-NUM: ~d~%    PASSED:   ~d~%    FAILURE:  ~d~%" heading
          (lisp::total-of results :num-tests) (lisp::total-of results :num-successes)
          (lisp::total-of results :num-failures)))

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
          output-mode (if file :xml)
          lock (sys:make-mutex-lock))
    self)
  (:functions () "The names of the tests, in the order of their definition." (reverse functions))
  (:result () "A unit-test-result for each test that has run, the last first." result)
  (:add-function (name) (push name functions))
  (:init-result (name) (car (push (instance unit-test-result :init name) result)))
  (:clear-result () (setq result nil) (send self :init-result 'all-test))
  (:current-result () (or (car result) (send self :clear-result)))
  (:set-time-to-current-result (seconds) (send (send self :current-result) :time seconds))
  (:fail-whole-run (form message)
    "Counts a failure that ends the run, and reports."
    (send self :current-result)
    (let ((whole (car (last result))))
      (send whole :note-test 'all-test)
      (send whole :note-failure form message))
    (send self :print-result))
  (:increment-test (form)
    (sys:mutex lock (send (send self :current-result) :note-test form)))
  (:increment-failure (form message &optional trace)
    (format *error-output* "[ERROR] test ~s failed ... (~a)~%" form message)
    (sys:mutex lock (send (send self :current-result) :note-failure form message)))
  (:failed () (remove 0 result :key #'(lambda (one) (send one :num-failures))))
  (:print-normal-result (&optional (out t))
    (lisp::print-tally out "ALL RESULTS:" result)
    (send-all (reverse result) :prin1 out))
  (:print-xml-result (&optional (out t))
    (format out "<testsuite tests=\"~d\" failures=\"~d\" disabled=\"0\" errors=\"0\" "
            (lisp::total-of result :num-tests) (lisp::total-of result :num-failures))
    (format out "time=\"~0,3f\" name=\"AllTests\">~%" (float (lisp::total-of result :time)))
    (send-all (reverse result) :prin1-xml out)
    (format out "</testsuite>~%"))
  (:print-result (&key if-exists)
    "Prints the results, and replaces the log file by them if there is one."
    (send self :print-normal-result)
    (when log-fname
      (lisp::with-whole-file (out log-fname) (send self :print-xml-result out)))))

(defvar lisp::*in-unit-test* nil "True while run-test will count an error.")

(defun unittest-error (code message form &optional detail)
  "The error handler that init-unit-test installs. It reports an error that no test will count."
  (unless lisp::*in-unit-test*
    (send *unit-test* :fail-whole-run form (format nil "~a~@[ ~a~]" message detail))))

(defun unittest-sigint-handler (signal &optional code)
  "Reports the tests so far and a failure, and ends the program with status 1."
  (send *unit-test* :fail-whole-run "" (format nil "ended by signal ~a" signal))
  (funcall 'exit 1))

(defun unit-test-log-option ()
  "The file of the argument --gtest_output=xml:FILE, which rostest passes."
  (let ((prefix "--gtest_output=xml:"))
    (dolist (argument (and (boundp 'lisp::*eustop-argument*) lisp::*eustop-argument*))
      (when (equal (subseq argument 0 (length prefix)) prefix)
        (return (subseq argument (length prefix)))))))

(defun unit-test-assertion (form holds explain)
  (unless holds
    (let ((explanation (funcall explain)))
      (send *unit-test* :increment-failure form
            (if (and (stringp (car explanation)) (cdr explanation))
                (apply #'format nil explanation)
              (princ-to-string (or (car explanation) ""))))))
  holds)

(defun init-unit-test (&key log-fname trace)
  "Forgets all tests, and makes `assert` count failures in place of raising errors. The log file, for which
the argument --gtest_output=xml:FILE comes first, gets the results in JUnit's form."
  (setq *unit-test* (instance unit-test-container :init
                              :log-fname (or (unit-test-log-option) log-fname)))
  (lisp::install-error-handler 'unittest-error)
  (unix:signal unix::sigint 'unittest-sigint-handler)
  (unix:signal unix::sighup 'unittest-sigint-handler)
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
        (start (unix:monotonic-time))
        (lisp::*in-unit-test* t))
    (send *unit-test* :increment-test name)
    (format *error-output* "start testing [~a]~%" name)
    (handler-case (funcall name)
      (error (caught)
        (send *unit-test* :increment-failure (list name) (send caught :report))))
    (send result :time (- (unix:monotonic-time) start))
    (= (send result :num-failures) 0)))

(defun run-all-tests ()
  "Runs the tests and prints the results. Ends the program with status 1 if any failed."
  (unless *unit-test* (init-unit-test))
  (send *unit-test* :clear-result)
  (mapc 'run-test (send *unit-test* :functions))
  (send *unit-test* :print-result)
  (when (send *unit-test* :failed)
    (funcall 'exit 1))
  t)

(provide :unittest)
