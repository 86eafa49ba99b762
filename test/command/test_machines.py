"""The PSI-III and the Keio machine from the command line."""

import re
import unittest
from pathlib import Path

from harness import ROOT, main, nereus

EXAMPLES = ROOT / "examples" / "machines"
MACHINES = (["--target=psi3"], ["--target=keio", "--seed=1"], ["--target=keio", "--pes=1"])


def figures(result):
    return {name: int(figure) for name, figure in
            (line.split(": ") for line in result.stderr.splitlines())}


class Examples(unittest.TestCase):
    def test_hanoi_takes_the_fewest_moves_in_a_small_memory(self):
        on_core = nereus(str(EXAMPLES / "hanoi.l")).stdout
        self.assertEqual(on_core.splitlines()[-1], str(2 ** 8 - 1))
        for machine in MACHINES:
            result = nereus(*machine, "--words=3000", "--stats", str(EXAMPLES / "hanoi.l"))
            self.assertEqual((result.returncode, result.stdout), (0, on_core))
            self.assertGreater(sum(figure for name, figure in figures(result).items()
                                   if name.endswith("collections")), 0)

    def test_ackermann(self):
        for machine in (*MACHINES, ["--target=keio"]):
            result = nereus(*machine, str(EXAMPLES / "ackermann.l"))
            self.assertEqual((result.stdout, result.stderr), (f"{2 * 3 + 3}\n{2 ** 6 - 3}\n", ""))

    def test_evalquote(self):
        result = nereus("--target=keio", "--evalquote", str(EXAMPLES / "evalquote.lisp"))
        self.assertEqual(result.stdout.splitlines(), [
            "(a b c)", "(a c d)", "(ackermann hanoi)", "7", "((a . b) (a . c) (b . c))",
            "((b c) (c) nil)"])


class Use(unittest.TestCase):
    def test_an_error_names_its_line_and_the_calls(self):
        Path("bad.l").write_text("(defun f (x)\n  (car x))\n(print 1)\n(f 5)\n")
        for machine in MACHINES:
            result = nereus(*machine, "bad.l")
            self.assertEqual((result.returncode, result.stdout), (1, "1\n"))
            self.assertEqual(result.stderr.splitlines(), [
                "bad.l:2: type-error: car wants a list, got 5", "  in f (bad.l:2)",
                "  called from the top level (bad.l:4)"])

    def test_an_error_in_a_doublet_names_its_line(self):
        result = nereus("--target=keio", "--evalquote", text="CAR ((A))\n\nCAR\n (B)\n")
        self.assertEqual((result.returncode, result.stdout), (1, "a\n"))
        self.assertIn(":3: type-error: car wants a list, got b", result.stderr)

    def test_the_doublets_go_on_after_an_error(self):
        deck = ("DEFINE (((ID (LAMBDA (X) X))))\nCAR (A)\nID (B)\n"
                "(LAMBDA (X)\n (CONS 1.5 X)) (C)\nID ((D 2.5\n E)) ) ID (F)\n")
        result = nereus("--target=keio", "--evalquote", "--seed=1", text=deck)
        self.assertEqual((result.returncode, result.stdout), (1, "(id)\nb\nf\n"))
        self.assertEqual(re.findall(r"^\S*:(\d): ", result.stderr, re.M), ["2", "4", "6", "7"])

    def test_a_file_can_load_another_read_and_exit(self):
        Path("twice.l").write_text("(defun twice (x) (list x x))\n")
        for machine in MACHINES:
            result = nereus(*machine, '(load "twice.l")', "(print (twice (read)))", "(exit 3)",
                            text="(a . 1)")
            self.assertEqual((result.returncode, result.stdout), (3, "((a . 1) (a . 1))\n"))

    def test_the_psi3_has_its_three_operations(self):
        result = nereus("--target=psi3", "(progn (make-list 5000) (setq x (cons 1 2)) nil)",
                        "(print (list (cell-address x) (collect-garbage 1) (cell-address x)))",
                        "(print (list (collect-stack-garbage) (collect-free-pages)))")
        self.assertEqual(result.stdout, "(10000 10000 0)\n(0 9)\n")

    def test_options_that_do_not_fit_are_refused(self):
        for arguments, text in [(["--target=psi3", "--seed=1"], "--seed does not apply"),
                                (["--target=psi3", "--words=x"], "wants a positive integer"),
                                (["--target=keio", "--words=2"], "words for cells"),
                                (["--target=keio", "--pes=2"], "--pes wants 1 or 3"),
                                (["--target=keio", "--transport=mpi"], "threads or clocked"),
                                (["--evalquote"], "want a --target")]:
            result = nereus(*arguments, "(print 1)")
            self.assertEqual((result.returncode, result.stdout), (2, ""))
            self.assertIn(text, result.stderr)


main()
