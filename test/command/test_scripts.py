"""The command as a shell script or a makefile uses it."""

import signal
import subprocess
import unittest
from pathlib import Path

from harness import NEREUS, PATIENCE, ROOT, main, nereus


class Jobs(unittest.TestCase):
    def test_files_and_forms_run_in_order(self):
        Path("a b.l").write_text("(setq x 6) (print x)")
        done = nereus("(print 1)", "a b.l", " (print (* x 7))")
        self.assertEqual((done.stdout, done.stderr, done.returncode), ("1\n6\n42\n", "", 0))

    def test_a_dash_is_standard_input(self):
        self.assertEqual(nereus("-", text="(+ 1 2) (print 4)").stdout, "4\n")

    def test_arguments_reach_the_program_without_the_options(self):
        Path("show.l").write_text("(print (cdr lisp::*eustop-argument*))")
        done = nereus("--gc=stop", "show.l", "--", "--help", "(é", "--")
        self.assertEqual(done.stdout, '("show.l" "--help" "(é" "--")\n')

    def test_an_option_of_a_script_needs_no_double_dash(self):
        Path("show.l").write_text("(print (cdr lisp::*eustop-argument*))")
        for words, seen in [("--speed 3 --help", '"--speed" "3" "--help"'),
                            ("--gc=stop -v", '"-v"'), ("--seed 7", '"--seed" "7"')]:
            done = nereus("show.l", *words.split())
            self.assertEqual((done.stdout, done.returncode), (f'("show.l" {seen})\n', 0))

    def test_a_later_target_claims_its_options(self):
        Path("empty.l").write_text("")
        self.assertNotEqual(nereus("empty.l", "--stats", "--target=psi3").stderr, "")

    def test_exit_gives_its_status_and_flushes(self):
        done = nereus('(princ "partial")', "(exit 7)", "(print 2)")
        self.assertEqual((done.stdout, done.returncode), ("partial", 7))

    def test_the_exit_hook_runs_after_the_last_form(self):
        done = nereus("(setq sys:*exit-hook* #'(lambda (&rest r) (print 2)))", "(print 1)")
        self.assertEqual((done.stdout, done.returncode), ("1\n2\n", 0))

    def test_an_error_names_file_line_and_cause_and_stops(self):
        Path("bad.l").write_text("(print 1)\n(defun f (x)\n  (car x))\n(f 5)\n(print 2)\n")
        done = nereus("bad.l", "(print 3)")
        self.assertEqual((done.stdout, done.returncode), ("1\n", 1))
        self.assertRegex(done.stderr, r"bad\.l:3: type-error: car wants a list, got 5\n.*\bf\b")

    def test_output_comes_before_the_error_that_follows_it(self):
        done = subprocess.run([NEREUS, "(print 1)", "(car 5)"], stdout=subprocess.PIPE,
                              stderr=subprocess.STDOUT, text=True, check=False)
        self.assertRegex(done.stdout, r"^1\n.*type-error")

    def test_a_missing_file_is_named(self):
        done = nereus("absent.l")
        self.assertEqual(done.returncode, 1)
        self.assertIn("absent.l", done.stderr)

    def test_output_that_cannot_be_written_is_an_error(self):
        with open("/dev/full", "w", encoding="ascii") as full:
            done = subprocess.run([NEREUS, "(princ 1)"], stdout=full, stderr=subprocess.PIPE,
                                  text=True, check=False)
        self.assertEqual(done.returncode, 1)
        self.assertIn("space left", done.stderr)

    def test_ctrl_c_runs_cleanups_and_ends_a_script_by_its_signal(self):
        form = "(unwind-protect (progn (print 1) (finish-output t) (loop)) (print 2))"
        with subprocess.Popen([NEREUS, form], stdout=subprocess.PIPE, stderr=subprocess.PIPE,
                              text=True) as process:
            process.stdout.readline()
            process.send_signal(signal.SIGINT)
            output, errors = process.communicate(timeout=PATIENCE)
        self.assertEqual((output, process.returncode), ("2\n", -signal.SIGINT))
        self.assertIn("interrupt", errors)


class Options(unittest.TestCase):
    def test_version(self):
        self.assertRegex(nereus("--version").stdout, r"^Nereus \d+\.\d+\.\d+\n$")

    def test_every_option_is_in_the_man_page_and_the_manual(self):
        options = [word.split("=")[0].rstrip("[") for line in nereus("--help").stdout.splitlines()
                   if line.startswith("  ") for word in line.split()[:2] if word.startswith("--")]
        self.assertIn("--heap-limit", options)
        for page in "docs/nereus.1", "docs/command.md":
            text = (ROOT / page).read_text().replace("\\-", "-")
            self.assertEqual([option for option in options if option not in text], [], page)

    def test_bad_options_are_named_and_nothing_runs(self):
        for option, complaint in [("--fast", "unknown option --fast"),
                                  ("--gc=never", 'stop|new-area|concurrent, got "never"'),
                                  ("--heap-limit=-1", "wants SIZE"),
                                  ("--heap-limit=64X", "wants SIZE"),
                                  ("--heap-limit=99999999999G", "wants SIZE"),
                                  ("--heap-limit", "wants SIZE"),
                                  ("--gc-log=1", "takes no value")]:
            with self.subTest(option):
                done = nereus("(print 1)", option)
                self.assertEqual((done.stdout, done.returncode), ("", 2))
                self.assertIn(complaint, done.stderr)

    def test_each_way_of_running_the_heap_gives_the_same_value(self):
        form = "(let ((n 0)) (dotimes (i 200000) (incf n (length (list i i)))) (sys:gc) (print n))"
        for option in "--gc=stop", "--gc=new-area", "--gc=concurrent", "--alloc=global":
            with self.subTest(option):
                done = nereus(option, "--gc-verify", "--gc-log", "--heap-limit", "32M", form)
                self.assertEqual(done.stdout, "400000\n")
                self.assertNotEqual(done.stderr, "")

    def test_a_heap_too_small_to_start_in_is_an_error(self):
        done = nereus("--heap-limit=1K", "(make-list 10000000)")
        self.assertEqual(done.returncode, 1)
        self.assertRegex(done.stderr, "memory|heap")


main()
