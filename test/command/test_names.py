"""The command under the names of EusLisp's commands."""

import os
import subprocess
import unittest
from pathlib import Path

from harness import NEREUS, PATIENCE, main

IRTEUS = Path(os.environ.get("EUSDIR", "/usr/share/euslisp"), "irteus/irtmodel.l")


def script(command, source, *arguments, text=""):
    Path("s.l").write_text(f"#!/usr/bin/env {command}\n{source}")
    Path("s.l").chmod(0o755)
    path = f"{Path(NEREUS).parent / 'commands'}:{os.environ['PATH']}"
    done = subprocess.run(["./s.l", *arguments], input=text, capture_output=True, text=True,
                          env=os.environ | {"PATH": path, "EUSRC": "own.l"}, timeout=PATIENCE,
                          check=False)
    return done.stdout, done.returncode


class Names(unittest.TestCase):
    def test_every_word_reaches_the_script(self):
        self.assertEqual(script("eusg", "(print lisp::*eustop-argument*) #+:nereus (print 1)",
                                "--help", "--speed", "3", "a:=b", "--"),
                         ('("eusg" "./s.l" "--help" "--speed" "3" "a:=b" "--")\n1\n', 0))

    def test_files_and_forms_run_and_then_the_repl(self):
        Path("two.l").write_text("(print 2)")
        self.assertEqual(script("eus", "(print *program-name*)", "-v", "two.l", "(print 3)",
                                text="(+ 2 2)"), ('"eus"\n2\n3\n4\n', 0))

    def test_a_missing_file_stops_the_rest(self):
        self.assertEqual(script("eus", "(print 1)", "absent.l", "(print 2)"), ("1\n", 1))

    def test_the_users_own_file_comes_first(self):
        Path("own.l").write_text("(setq habit 5)")
        self.addCleanup(Path("own.l").unlink)
        self.assertEqual(script("eus", "(exit habit)"), ("", 5))

    @unittest.skipUnless(IRTEUS.exists(), "irteus is not installed")
    def test_irteusgl_comes_with_irteus(self):
        self.assertEqual(script("irteusgl", "#+:nereus (print (send (make-coords) :worldpos)) "
                                "(print (classp robot-model))"), ("#f(0.0 0.0 0.0)\nt\n", 0))


main()
