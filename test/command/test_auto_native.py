"""Hot code is compiled in the background with no flag, and the program notices nothing of that."""

import os
import signal
import subprocess
import tempfile
import time
import unittest
from pathlib import Path

from harness import NEREUS, PATIENCE, main

PROGRAM = """(defun triangle (n) (let ((sum 0)) (dotimes (i n sum) (incf sum i))))
(defun work () (dotimes (i 300) (triangle 300)) (triangle 300))
(defun count-of (kind) (getf (sys:native-stats) kind))
(defun work-until (test) (until (funcall test) (work) (unix:usleep 1000)))
"""
# It tells its process and its scheduling policy, and never ends.
STUCK_COMPILER = """#!/bin/sh
echo $$ $(cut -d ' ' -f 41 /proc/$$/stat) >"$0.new" && mv "$0.new" "$0.started"
exec sleep 600
"""
UNTIL_STARTED = "(work-until #'(lambda () (probe-file \"stuck-cc.started\")))"
HURRY = "(lisp::hurry-native 0)"  # so that no test waits for a compiler at idle priority


def has_ended(process):
    try:
        return Path(f"/proc/{process}/stat").read_text().rpartition(")")[2].split()[0] == "Z"
    except OSError:
        return True


class AutoNative(unittest.TestCase):
    def setUp(self):
        scratch = tempfile.TemporaryDirectory()
        self.addCleanup(scratch.cleanup)
        self.folder = Path(scratch.name)
        self.cache = self.folder / "an 'odd' $(cache)"
        (self.folder / "work.l").write_text(PROGRAM)
        (self.folder / "stuck-cc").write_text(STUCK_COMPILER)
        (self.folder / "stuck-cc").chmod(0o755)

    def start(self, *arguments, **environment):
        environment = {**os.environ, "XDG_CACHE_HOME": str(self.cache), "NEREUS_NO_NATIVE": "", **environment}
        return subprocess.Popen([NEREUS, "work.l", *arguments], cwd=self.folder, env=environment, text=True,
                                stdout=subprocess.PIPE, stderr=subprocess.PIPE)

    def printed(self, *arguments, **environment):
        process = self.start(*arguments, **environment)
        output, errors = process.communicate(timeout=4 * PATIENCE)
        self.assertEqual((process.returncode, errors), (0, ""))
        return output.split()

    def wait_until(self, condition):
        deadline = time.monotonic() + 4 * PATIENCE
        while not condition():
            self.assertLess(time.monotonic(), deadline)
            time.sleep(0.02)

    def assert_compiler_ends(self):
        process, policy = (self.folder / "stuck-cc.started").read_text().split()
        self.assertEqual(int(policy), os.SCHED_IDLE)
        self.wait_until(lambda: has_ended(process) and not list(self.cache.glob("nereus/*/.draft*")))

    def test_it_is_on_unless_something_turns_it_off(self):
        ask = "(print (sys:auto-native))"
        self.assertEqual(self.printed(ask), ["t"])
        self.assertEqual(self.printed("--no-native", ask), ["nil"])
        self.assertEqual(self.printed(ask, NEREUS_NO_NATIVE="1"), ["nil"])
        self.assertEqual(self.printed(ask, CC="absent-cc"), ["nil"])
        self.assertEqual(self.printed("--gc=concurrent", ask), ["nil"])
        self.assertEqual(self.printed("--gc=concurrent", "--auto-native", ask), ["t"])
        self.assertEqual(self.printed("(defun peek () (eval-dynamic 'sum))", ask), ["nil"])

    def test_a_later_run_finds_hot_code_in_the_cache(self):
        report = ("(print (work))", "(print (lisp::runs-natively-p #'triangle))",
                  "(print (compiled-function-p #'triangle))", "(print (plusp (count-of :compiled)))")
        self.assertEqual(self.printed(HURRY, "(work)", "(sys:finish-native)", *report),
                         ["44850", "t", "nil", "t"])
        self.assertEqual(self.printed("(dotimes (i 20) (work))", *report, CC="false"),
                         ["44850", "t", "nil", "nil"])

    def test_a_failing_compiler_and_a_cache_that_cannot_be_written_go_unnoticed(self):
        job = HURRY, "(work)", "(sys:finish-native)", "(print (work))", "(print (count-of :functions))"
        self.assertEqual(self.printed(*job, CC="false"), ["44850", "0"])
        self.assertEqual(self.printed(*job, XDG_CACHE_HOME=str(self.folder / "work.l")), ["44850", "0"])

    def test_the_compiler_is_no_child_and_ends_with_the_command(self):
        self.assertEqual(self.printed(UNTIL_STARTED, "(print (work))", "(print (length (read-line (open "
                                      "(format nil \"/proc/self/task/~d/children\" (unix:getpid))) nil \"\")))",
                                      CC="./stuck-cc"), ["44850", "0"])
        self.assert_compiler_ends()

    def test_the_compiler_ends_when_the_command_is_killed(self):
        process = self.start("(work-until #'list)", CC="./stuck-cc")
        self.wait_until((self.folder / "stuck-cc.started").exists)
        process.send_signal(signal.SIGKILL)
        process.communicate(timeout=PATIENCE)
        self.assert_compiler_ends()

    def test_the_cache_drops_what_was_used_longest_ago(self):
        other = self.cache / "nereus" / ("0" * 16)
        other.mkdir(parents=True)
        for age, name in enumerate(("new.so", "old.so"), 1):
            (other / name).write_bytes(bytes(600_000))
            os.utime(other / name, (time.time() - 1000 * age,) * 2)
        (other / "link").symlink_to("old.so")
        self.printed("(setq comp:*cache-limit* 1000000)", HURRY, "(triangle 3)", "(sys:finish-native)")
        self.assertEqual([path.name for path in other.iterdir()], ["new.so"])

    def test_the_librarys_hot_parts_need_no_compiler(self):
        self.assertEqual(self.printed("(send (make-cascoords) :worldpos)", "(print (lisp::runs-natively-p "
                                      "(send cascaded-coords :method :worldcoords)))", CC="absent-cc"), ["t"])


if __name__ == "__main__":
    main()
