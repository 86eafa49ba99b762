"""The REPL with a pipe for its input."""

import unittest
from pathlib import Path

from harness import main, nereus


class Pipe(unittest.TestCase):
    def assert_prints(self, text, *lines):
        done = nereus(text=text)
        self.assertEqual((done.stdout.splitlines(), done.stderr, done.returncode),
                         (list(lines), "", 0))

    def assert_survives(self, text, complaint, *options):
        done = nereus(*options, text=f"{text}\n(+ 40 2)\n")
        self.assertRegex(done.stderr, complaint)
        self.assertEqual((done.stdout.splitlines()[-1:], done.returncode), (["42"], 0))

    def test_only_values_are_printed(self):
        self.assert_prints('(+ 1 2)\n\n; remark\n"é" :key\n(list 1) (list 2)', "3", '"é"', ":key",
                           "(1)", "(2)")

    def test_a_form_may_span_lines_with_parentheses_in_strings_and_comments(self):
        self.assert_prints('(list "a\\"(\nb" ; (\n #\\( #| ( #| ) |#\n) |# \'|(| #\\;\n)\n',
                           '("a\\"(', 'b" 40 |(| 59)')

    def test_a_quote_at_the_end_of_a_line_waits_for_its_form(self):
        self.assert_prints("'\n(a)\n", "(a)")

    def test_outer_parentheses_may_be_left_off(self):
        self.assert_prints("+ 1 (* 2\n 3)\nlist\nsetq a 5\na\n,a\n", "7", "nil", "5", "5", "5")

    def test_the_last_results_and_forms_are_kept(self):
        self.assert_prints("1\n2\n(+ 1 2)\n(list * ** *** + ++ +++)\n*\n", "1", "2", "3",
                           "(3 2 1 (+ 1 2) 2 1)", "(3 2 1 (+ 1 2) 2 1)")

    def test_a_form_is_read_after_the_one_before_it_has_run(self):
        done = nereus(text='(make-package "ARM") (in-package "ARM") \'arm::x\n(package-name *package*)')
        self.assertEqual(done.stdout.splitlines()[2:], ["x", '"ARM"'])

    def test_a_program_can_read_the_lines_that_follow(self):
        self.assert_prints("(read-line)\nnot ( lisp\n1\n", '"not ( lisp"', "1")

    def test_a_type_error(self):
        self.assert_survives("(car 5)", "type-error: car wants a list, got 5")

    def test_endless_recursion(self):
        self.assert_survives("(defun f (n) (1+ (f n)))\n(f 1)\n(f 2)", "(?s)stack.*stack")

    def test_endless_consing(self):
        self.assert_survives("(let (x) (loop (push 1 x)))\n(length (make-list 1000000))",
                             r"\A[^\n]*heap[^\n]*\n(  .*\n)*\Z", "--heap-limit=64M")

    def test_endless_consing_into_a_global(self):
        self.assert_survives("(setq x nil)\n(loop (push 1 x))\n(setq x nil)\n"
                             "(length (make-list 1000000))",
                             r"\A[^\n]*heap[^\n]*\n(  .*\n)*\Z", "--heap-limit=64M")

    def test_text_that_cannot_be_read(self):
        self.assert_survives("(list nowhere:x\n 1)", "(?i)<stdin>:1: .*nowhere")

    def test_a_value_that_cannot_be_printed(self):
        self.assert_survives("(defclass odd) (defmethod odd (:prin1 (&rest r) (error \"no way\")))\n"
                             "(instance odd)", "no way")

    def test_an_unclosed_parenthesis_at_the_end_is_an_error(self):
        done = nereus(text="1\n(list 1\n(list 2)\n")
        self.assertEqual((done.stdout, done.returncode), ("1\n", 1))
        self.assertRegex(done.stderr, "not closed|unclosed")

    def test_reset_returns_to_the_loop(self):
        self.assert_prints("(progn (reset) 1)\n2\n", "2")

    def test_an_error_handler_of_the_program_is_called(self):
        self.assert_prints("(defun h2 (&rest r) (print 'seen) (reset))\n"
                           "(progn (lisp::install-error-handler 'h2) 1)\n(car 5)\n",
                           "h2", "1", "seen")

    def test_frames_of_an_error_in_a_file_can_be_examined(self):
        Path("bad.l").write_text("(defun inner (x)\n (let ((y (* x 2))) (car y)))\n"
                                 "(defun outer (a) (list (inner (1+ a))))\n(outer 2)\n")
        done = nereus("-i", "bad.l", text=":backtrace\n:frame 0\n:frame 1\n,(* a 100)\n:frame 99\n")
        self.assertRegex(done.stdout, r"0: inner \(bad.l:2\)\n *1: outer \(bad.l:3\)\n")
        self.assertRegex(done.stdout, r"(?s)x = 3\n.*a = 2\n200\n")
        self.assertIn("y = 6", done.stdout)
        self.assertIn("no frame 99", done.stderr)

    def test_break_sees_the_variables_around_it(self):
        Path("stop.l").write_text("(defun f (x) (break) (print x))\n(f 1)\n")
        done = nereus("stop.l", text=",x\n(car 5)\n,(setq x 7)\n:continue\n")
        self.assertEqual((done.stdout, done.returncode), ("1\n7\n7\n", 0))

    def test_a_script_can_enter_the_loop(self):
        self.assertEqual(nereus('(reploop "> ")', "(print 2)", text="1\n").stdout, "1\n2\n")

    def test_help(self):
        done = nereus(text='(defun f (a &optional b) "Does little." a)\nhelp f\n(help \'car)\n'
                      '(defclass c :slots (s)) (defmethod c (:m (z) "Does less." z))\n'
                      "help c\nhelp :m\nhelp nothing-at-all\nhelp if\nhelp\n")
        for part in ("(f a &optional b)", "Does little.", "(car ", "slots: s", "(send c :m z)",
                     "Does less.", "(if test then [else])", "nothing-at-all has no", ":backtrace"):
            self.assertIn(part, done.stdout)
        self.assertEqual(done.stderr, "")


main()
