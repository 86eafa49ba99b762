"""--irteus as a command, and its example."""

import os
import re
import unittest
from pathlib import Path
from unittest import mock
from xml.etree import ElementTree

from harness import ROOT, main, nereus

INSTALLED = Path(os.environ.get("EUSDIR", "/usr/share/euslisp"), "irteus/irtmodel.l").exists()


class Irteus(unittest.TestCase):
    def test_where_it_is_missing_the_message_says_what_to_install(self):
        for words in (["--irteus", "(print 1)"], ["(require :irteus)"]):
            with mock.patch.dict(os.environ, EUSDIR=os.getcwd()):
                done = nereus(*words)
            self.assertEqual((done.stdout, done.returncode), ("", 1))
            self.assertIn("jskeus, jskeus-dev and euslisp-dev", done.stderr)

    def test_only_large_matrices_need_lapacke_and_the_message_names_it(self):
        Path("liblapacke.so.3").write_text("no library")
        with mock.patch.dict(os.environ, LD_LIBRARY_PATH=os.getcwd()):
            done = nereus('(lisp::load-module "irteus")',
                          "(print (length (cadr (sv-decompose (unit-matrix 63)))))",
                          "(sv-decompose (unit-matrix 64))")
        self.assertEqual((done.stdout, done.returncode), ("63\n", 1))
        self.assertIn("install the package liblapacke", done.stderr)

    @unittest.skipUnless(INSTALLED, "irteus is not installed")
    def test_the_example_finds_the_same_on_any_number_of_threads(self):
        answers = []
        for threads in ("1", "3"):
            done = nereus("--irteus", str(ROOT / "examples/reach.l"), "--", threads, "40")
            self.assertEqual((done.stderr, done.returncode), ("", 0))
            counts = [int(count) for count in re.findall(r"\d+", done.stdout)[:3]]
            self.assertEqual(sum(counts), 40)
            self.assertTrue(counts[0] and counts[1], counts)
            answers.append((counts, ElementTree.tostring(ElementTree.parse("reach.svg").getroot())))
        self.assertTrue(answers[0] == answers[1])


if __name__ == "__main__":
    main()
