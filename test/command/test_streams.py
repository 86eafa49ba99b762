"""Streams at the edges of a process: its end, its limits and its signals."""

import os
import resource
import subprocess
import tempfile
import unittest
from pathlib import Path

from harness import NEREUS, PATIENCE, main


class Streams(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)

    def run_lisp(self, text, **options):
        (self.folder / "script.l").write_text(text, encoding="utf-8")
        options = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE,
                   "stderr": subprocess.PIPE, **options}
        return subprocess.run([NEREUS, "script.l"], cwd=self.folder, encoding="utf-8",
                              timeout=PATIENCE, check=False, **options)

    def test_a_file_that_was_never_closed_is_flushed_however_the_script_ends(self):
        for ending in ("", "(exit 3)", "(car 5)"):
            self.run_lisp(f'(princ "kept" (open "out" :direction :output)) {ending}')
            self.assertEqual((self.folder / "out").read_text(), "kept")

    def test_a_full_disk_under_standard_output_fails_the_script(self):
        for text in ('(print "line")', '(princ "no newline")'):
            with open("/dev/full", "w", encoding="utf-8") as full:
                result = self.run_lisp(text, stdout=full)
            self.assertEqual(result.returncode, 1)
            self.assertIn("no space left", result.stderr)

    def test_dropped_streams_give_back_their_descriptors(self):
        result = self.run_lisp(
            '(dotimes (i 200) (princ i (open (format nil "f~d" i) :direction :output)) (open "f0"))',
            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_NOFILE, (40, 40)))
        self.assertEqual(result.stderr, "")
        for number in range(200):
            self.assertEqual((self.folder / f"f{number}").read_text(), str(number))

    def test_output_and_errors_keep_their_order(self):
        result = self.run_lisp('(princ 1) (princ 2 *error-output*) (princ 3)',
                               stderr=subprocess.STDOUT)
        self.assertEqual(result.stdout, "123")

    def test_a_signal_handler_runs_while_a_read_waits(self):
        silent, unused = os.pipe()
        self.addCleanup(os.close, silent)
        self.addCleanup(os.close, unused)
        result = self.run_lisp("""
            (unix:signal unix::sigalrm #'(lambda (&rest details) (throw :late :woken)))
            (unix:setitimer 0 0.05 0)
            (print (catch :late (read-line)))""", stdin=silent)
        self.assertEqual(result.stdout, ":woken\n")

    def test_a_reader_error_starts_with_the_place_of_the_form(self):
        result = self.run_lisp("(print 1)\n\n(let ((x 1))\n  (list x)\n")
        self.assertEqual((result.returncode, result.stdout), (1, "1\n"))
        self.assertRegex(result.stderr, r"^script\.l:3: .*unclosed parenthesis")


if __name__ == "__main__":
    main()
