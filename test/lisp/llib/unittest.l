(load (format nil "~a/lisp/processes.l" (unix:getenv "NEREUS_TESTS")))

(defun run-suite (&rest tests)
  (apply #'run-script '(require :unittest "lib/llib/unittest.l")
         '(init-unit-test :log-fname "log.xml")
         (append tests '((run-all-tests) (print 'after)))))

(test "a suite that passes goes on"
  (let ((run (run-suite '(deftest good (assert (= 1 1) "~a" (car 5))))))
    (check (list (first run) (car (last run))) '(0 "after"))))

(test "failures and errors are counted, later tests run, and the status is 1"
  (let ((run (run-suite '(deftest bad (assert (< 2 1) "~a & more" 'less) (print 'went-on))
                        '(deftest broken (car 5))
                        '(deftest good (assert t)))))
    (check (first run) 1)
    (check (and (member "went-on" run :test #'equal) t) t)
    (check (subseq (member "ALL RESULTS:" run :test #'equal) 1 4)
           '("  TEST-NUM: 3" "    PASSED:   1" "    FAILURE:  2"))))

(test "the XML log holds the message as text"
  (with-open-file (in "log.xml")
    (check (subseq (read-line in) 0 33) "<testsuite tests=\"3\" failures=\"2\"")
    (dotimes (i 3) (read-line in))
    (check (read-line in)
           "    <failure message=\"less &#38; more\" type=\"AssertionError\">(&#60; 2 1)</failure>")))

(test "an error outside the tests still leaves the report"
  (let ((run (run-script '(push "--gtest_output=xml:report" lisp::*eustop-argument*)
                         '(require :unittest) '(init-unit-test :log-fname "other") '(car 5))))
    (check (first run) 1)
    (check (subseq (car (read-lines "report")) 0 33) "<testsuite tests=\"1\" failures=\"1\"")))
