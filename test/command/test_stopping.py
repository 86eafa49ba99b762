"""Signals that end the command, and memory that ends."""

import resource
import signal
import subprocess
import unittest

from harness import NEREUS, PATIENCE, main

READY = "(progn (print 'ready) (finish-output t))"


def signalled(number, *words, text=None, times=1):
    """What the command prints after its first line, and its status."""
    with subprocess.Popen([NEREUS, *words], stdin=subprocess.PIPE, stdout=subprocess.PIPE,
                          stderr=subprocess.DEVNULL, text=True,
                          preexec_fn=lambda: signal.signal(signal.SIGHUP, signal.SIG_DFL)) as process:
        if text:
            process.stdin.write(text)
            process.stdin.flush()
        while "ready" not in (line := process.stdout.readline()) and line:
            pass
        for _ in range(times):
            process.send_signal(number)
        process.wait(PATIENCE)
        return process.stdout.read().split(), process.returncode


class Termination(unittest.TestCase):
    def test_cleanups_run_and_the_signal_ends_the_command(self):
        for number in (signal.SIGTERM, signal.SIGHUP):
            for pastime in ("(loop)", "(unix:sleep 1000)", "(read)"):
                form = f"(unwind-protect (progn {READY} {pastime}) (print 'braked))"
                self.assertEqual(signalled(number, form, times=2), (["braked"], -number))

    def test_the_cleanups_of_tasks_run_too(self):
        task = f"(unwind-protect (progn {READY} (loop)) (unix:usleep 50000) (print 'braked))"
        for number in (signal.SIGTERM, signal.SIGINT):
            self.assertEqual(signalled(number, f"(sys:thread #'(lambda () {task}))", "(loop)"),
                             (["braked"], -number))

    def test_the_repl_does_not_go_on(self):
        text = f"(unwind-protect (progn {READY} (loop)) (print 'braked))\n(print 'more)\n"
        self.assertEqual(signalled(signal.SIGTERM, text=text), (["braked"], -signal.SIGTERM))
        self.assertEqual(signalled(signal.SIGHUP, text=READY + "\n")[1], -signal.SIGHUP)

    def test_an_endless_cleanup_is_cut_short_and_the_next_one_runs(self):
        form = f"(unwind-protect (unwind-protect (progn {READY} (loop)) (loop)) (print 'braked))"
        self.assertEqual(signalled(signal.SIGTERM, form), (["braked"], -signal.SIGTERM))

    def test_a_handler_of_the_program_takes_the_signal(self):
        handler = "(unix:signal 15 #'(lambda (signal code) (exit 3)))"
        self.assertEqual(signalled(signal.SIGTERM, handler, READY, "(loop)"), ([], 3))

    def test_a_forked_child_does_not_run_the_cleanups_of_its_parent(self):
        form = """(unwind-protect (let ((child (unix:fork)))
                                    (if (= child 0) (loop))
                                    (unix:kill child 15)
                                    (print (cadr (unix:wait child))))
                    (print 'cleaned))"""
        done = subprocess.run([NEREUS, form], capture_output=True, text=True, timeout=PATIENCE,
                              check=False)
        self.assertEqual(done.stdout.split(), ["15", "cleaned"])


class AddressSpace(unittest.TestCase):
    def run_within(self, megabytes, form):
        limit = (megabytes << 20, megabytes << 20)
        return subprocess.run([NEREUS, form], capture_output=True, text=True, timeout=PATIENCE,
                              check=False,
                              preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, limit))

    def test_a_bignum_that_has_no_memory_is_an_error(self):
        if self.run_within(1000, "(+ 1 2)").returncode:
            self.skipTest("a sanitizer needs all of the address space")
        form = """(print (handler-case (integer-length (* (1- (ash 1 30000000)) (1- (ash 1 29000000))))
                           (storage-error () 'no-memory)))"""
        answers = set()
        for megabytes in (*range(190, 270, 10), 1000):
            if self.run_within(megabytes, "(+ 1 2)").returncode == 0:
                done = self.run_within(megabytes, form)
                answers.add((done.returncode, done.stdout.strip()))
        self.assertEqual(answers, {(0, "no-memory"), (0, "59000000")})


if __name__ == "__main__":
    main()
