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

    @unittest.skipUnless(INSTALLED, "irteus is not installed")
    def test_an_image_keeps_irteus_apart_from_the_program_and_the_versions_of_a_class(self):
        nereus("--irteus", "(defclass a :slots (x)) (setq old (make-instance a :x 1))",
               '(defclass a :slots (y x)) (sys:save "robot.img")')
        done = nereus("--image=robot.img", "(defmethod a (:x () x)) (defun gl::find-color (c) 0)",
                      "(defconstant color 0) (setq box (make-cube 1 1 1))",
                      "(send box :set-color #f(1 0 0))",
                      "(print (list (send old :x) (derivedp old a) (get box :face-color)))")
        self.assertEqual((done.stdout, done.stderr), ("(1 t #f(1.0 0.0 0.0))\n", ""))


if __name__ == "__main__":
    main()
