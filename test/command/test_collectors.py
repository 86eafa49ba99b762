"""The collectors, as the command's options choose them."""

import re
import unittest

from harness import ROOT, main, nereus

LISP_TESTS = ROOT / "test" / "lisp"
COLLECTORS = ("stop", "new-area", "concurrent")
CHURN = "(while (< (car (sys:gctime)) 2) (make-list 1000))"
SHARED_TABLE = """
(let ((table (make-array 64)))
  (flet ((rewrite (start)
           (dotimes (i 1500 t)
             (let* ((place (mod (+ start (* i 7)) 64)) (old (aref table place)))
               (setf (aref table place) (list i (format nil "~d" i) (float-vector i)))
               (unless (or (null old)
                           (= (car old) (read-from-string (cadr old)) (aref (caddr old) 0)))
                 (return nil))))))
    (sys:make-thread 4)
    (sys:gc-stress 400)
    (princ (mapcar #'sys:wait-thread (mapcar #'(lambda (n) (sys:thread #'rewrite n)) '(0 1 2 3))))))
"""


class Collectors(unittest.TestCase):
    def check(self, result, output):
        self.assertEqual((result.returncode, result.stdout.strip()), (0, output), result.stderr)

    def test_the_default_is_the_new_area_collector(self):
        self.check(nereus("(princ (sys:gc-stats :collector))"), ":new-area")

    def test_the_memory_functions_work_under_the_other_collectors(self):
        for option in "--gc=stop", "--gc=concurrent", "--alloc=global":
            for script in sorted((LISP_TESTS / "memory").glob("*.l")):
                with self.subTest(option=option, script=script.name):
                    result = nereus(option, LISP_TESTS / "check.l", script, "(report-checks)")
                    self.assertEqual(result.returncode, 0, result.stderr)

    def test_threads_share_a_table_under_stress_and_the_verifier(self):
        for collector in COLLECTORS:
            with self.subTest(collector):
                self.check(nereus(f"--gc={collector}", "--gc-verify", SHARED_TABLE), "(t t t t)")

    def test_the_log_names_each_collection(self):
        for collector, kind in zip(COLLECTORS, ("full", "new-area-keep", "concurrent")):
            with self.subTest(collector):
                log = nereus(f"--gc={collector}", "--gc-log", CHURN).stderr
                self.assertRegex(log, re.compile(rf"^gc 1 {kind}: [\d.]+ MB -> .* safepoint$", re.M))

    def test_only_global_allocation_locks_for_every_request(self):
        share = "(princ (round (* 10 (sys:gc-stats :locked-share))))"
        self.check(nereus("--alloc=global", CHURN, share), "10")
        self.check(nereus("--alloc=local", CHURN, share), "0")

    def test_a_program_goes_on_after_filling_the_heap(self):
        fill = """(dotimes (i 2)
                    (handler-case (let (all) (loop (push (make-list 50) all)))
                      (error () (princ "full "))))"""
        for collector in COLLECTORS:
            with self.subTest(collector):
                result = nereus(f"--gc={collector}", "--heap-limit=16M", fill,
                                "(princ (length (make-list 300000)))")
                self.check(result, "full full 300000")


if __name__ == "__main__":
    main()
