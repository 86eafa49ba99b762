"""The options that choose an emulated machine."""

import unittest

from harness import main, nereus


class Targets(unittest.TestCase):
    def refuses(self, arguments, text):
        result = nereus(*arguments, "(print 1)")
        self.assertEqual((result.returncode, result.stdout), (2, ""))
        self.assertIn(text, result.stderr)

    def test_an_unknown_target_is_refused(self):
        self.refuses(["--target=vax"], 'there is no target called "vax"; the targets are:')

    def test_a_module_that_is_no_machine_is_refused(self):
        self.refuses(["--target=geo"], 'there is no target called "geo"')

    def test_the_options_of_a_target_want_one(self):
        for option in "--pes=4", "--transport=mpi", "--stats":
            self.refuses([option], "want a --target")


main()
