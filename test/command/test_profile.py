"""--profile, as a user meets it."""

import os
import re
import subprocess
import tempfile
import unittest
from pathlib import Path

from harness import NEREUS, PATIENCE, main

PROGRAM = """(defun leaf (x) (cons x x))
(defun bystander (x) x)
(defun work () (dotimes (i 1000000) (bystander (leaf i))))
"""


class Profile(unittest.TestCase):
    def setUp(self):
        scratch = tempfile.TemporaryDirectory()
        self.addCleanup(scratch.cleanup)
        self.folder = Path(scratch.name)
        (self.folder / "work.l").write_text(PROGRAM)

    def nereus(self, *arguments):
        return subprocess.run([NEREUS, *arguments], cwd=self.folder, capture_output=True, text=True,
                              env={**os.environ, "XDG_CACHE_HOME": str(self.folder)},
                              timeout=PATIENCE, check=False)

    def assert_leaf_pays(self, done, status=0):
        self.assertEqual(done.returncode, status, done.stderr)
        self.assertEqual(done.stderr.count("Profile:"), 1, done.stderr)
        own, total = re.search(r"(\S+) +(\S+)  leaf$", done.stderr, re.MULTILINE).groups()
        self.assertAlmostEqual(float(own), 24, delta=0.5)
        self.assertAlmostEqual(float(total), 24, delta=0.5)

    def test_reports_however_the_program_ends(self):
        for ending, status in ("(list)", 0), ("(exit 7)", 7), ("(unix:exit 3)", 3), ("(car 5)", 1):
            with self.subTest(ending):
                self.assert_leaf_pays(self.nereus("--profile", "work.l", "(work)", ending), status)

    def test_native_code_stays_native_and_pays_for_itself(self):
        done = self.nereus("--native", "--profile", "work.l", "(work)",
                           "(print (compiled-function-p #'leaf))")
        self.assert_leaf_pays(done)
        self.assertEqual(done.stdout, "t\n")

    def test_every_allocator_and_collector_is_metered(self):
        for option in "--alloc=global", "--gc=stop", "--gc=concurrent":
            with self.subTest(option):
                self.assert_leaf_pays(self.nereus(option, "--profile", "work.l", "(work)"))

    def test_a_forked_child_does_not_report(self):
        self.assert_leaf_pays(self.nereus("--profile", "work.l", "(work)",
                                          "(if (= (unix:fork) 0) (work) (unix:wait))"))

    def test_folded_stacks_go_where_they_were_asked_for(self):
        name = "a 'b\" ~a $(c).folded"
        (self.folder / "elsewhere").mkdir()
        self.assert_leaf_pays(
            self.nereus(f"--profile-bytes={name}", "work.l", '(cd "elsewhere")', "(work)"))
        stacks = dict(line.rsplit(" ", 1) for line in (self.folder / name).read_text().splitlines())
        leaf = sum(int(size) for stack, size in stacks.items() if stack.endswith("work;leaf"))
        self.assertAlmostEqual(leaf, 24e6, delta=5e5)

    def test_a_file_that_cannot_be_written_is_refused_before_the_run(self):
        done = self.nereus("--profile-stacks=missing/time", "(print 1)")
        self.assertEqual((done.returncode, done.stdout), (1, ""))
        self.assertIn("missing/time", done.stderr)


if __name__ == "__main__":
    main()
