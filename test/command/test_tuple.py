"""The TUPLE target from the command line, and its examples."""

import unittest

from harness import ROOT, main, nereus


def on_tuple(*arguments, text=""):
    return nereus("--target=tuple", *arguments, text=text)


class Tuple(unittest.TestCase):
    def test_the_repl_goes_on_after_an_error_on_a_pe(self):
        done = on_tuple("--pes=3", text="(ppe (/ 1 pnumber))\n(ppe (- pnumber))\n")
        self.assertIn("PE 0: division of 1 by zero", done.stderr)
        self.assertEqual(done.stdout, "#(0 -1 -2)\n")

    def test_wrong_options_are_refused(self):
        for option, text in [("--pes=16385", "from 1 to 16384 PEs"), ("--pes=many", "positive integer"),
                             ("--transport=mpi", "does not apply")]:
            done = on_tuple(option, "(print 1)")
            self.assertEqual((done.returncode, done.stdout), (2, ""))
            self.assertIn(text, done.stderr)

    def test_statistics_follow_an_exit(self):
        done = on_tuple("--pes=4", "--stats", "(ppe (list 1 2))", "(exit 3)")
        self.assertEqual(done.returncode, 3)
        self.assertIn("conses 8", done.stderr.splitlines())

    def test_the_search_trees_hold_each_square_once(self):
        squares = {n * n % 10007 for n in range(5000)}
        done = on_tuple(str(ROOT / "examples/tuple/search-tree.l"), "(main)")
        self.assertEqual((done.stderr, done.returncode), ("", 0))
        self.assertIn(f"{len(squares)} squares", done.stdout)
        for n in 2, 5:
            self.assertIn(f"{n} is {'' if n in squares else 'not '}among", done.stdout)

    def test_a_glider_moves_a_square_in_four_generations(self):
        done = on_tuple("--pes=64", str(ROOT / "examples/tuple/life.l"), "(main)")
        before, after = ({(y, x) for y, row in enumerate(board.split()) for x, square in enumerate(row)
                          if square == "#"} for board in done.stdout.strip().split("\n\n"))
        self.assertEqual(len(before), 5)
        self.assertEqual(after, {(y + 3, x + 3) for y, x in before})


main()
