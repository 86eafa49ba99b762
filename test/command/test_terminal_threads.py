"""Threads, seen from the REPL at a terminal."""

import os
from pathlib import Path

from harness import main
from terminal import TerminalTest

PROGRAM = """
(setq gate (sys:make-mutex-lock) other-gate (sys:make-mutex-lock))
(defun until-state (thread state)
  (until (eq (third (find thread (sys::thread-activities) :key #'second)) state)
    (unix:usleep 1000))
  thread)
(defun guard () (sys:mutex gate (list (unix:sleep 1000))))
(defun queue-up () (sys:mutex gate :passed))
(defun echo-pipe () (with-open-file (in "pipe") (loop (print (read in)))))
"""


class Threads(TerminalTest):
    def setUp(self):
        Path("program.l").write_text(PROGRAM)
        self.start("-i", "program.l")

    def hold_the_gate(self):
        self.enter("(progn (setq a (until-state (sys:thread 'guard) :sleep)) 1)", "1")

    def test_ctrl_c_ends_a_wait_for_a_lock(self):
        self.hold_the_gate()
        self.terminal.type("(progn (print 'go) (queue-up))\r", r"\ngo")
        self.terminal.type("\003", r"(?s:interrupt.*)\nnereus\$")
        self.enter("4", "4")

    def test_threads_are_listed_examined_and_stopped(self):
        self.hold_the_gate()
        self.enter("(progn (setq b (until-state (sys:thread 'queue-up) :mutex)) 2)", "2")
        self.enter(":threads", "0 +main .*\n +1 +guard +sleep.*\n +2 +queue-up .*mutex.* 1")
        self.enter(":backtrace 1", r"(?s:guard \(program.l:7\).*)")
        self.enter(":stop 9", "(?s:got 9.*)")
        self.enter(":stop 1", "")
        self.enter("(sys:wait-thread b)", ":passed")

    def test_an_interrupted_thread_fails_its_waiter(self):
        self.hold_the_gate()
        self.enter(":interrupt a", "")
        self.enter("(handler-case (sys:wait-thread a) (interrupt (c) 'raised))", "raised")

    def test_an_error_in_a_thread_is_reported_raised_again_and_frees_its_lock(self):
        self.enter("(defun bad () (sys:mutex-lock gate) (car 5)) (progn (setq a (sys:thread 'bad)) 1)",
                   r"(?s:got 5.*bad.*)")
        self.enter("(handler-case (sys:wait-thread a) (type-error (c) (queue-up)))", ":passed")

    def test_a_deadlock_is_reported_with_its_cycle(self):
        self.enter("(sys:mutex gate (until-state (sys:thread #'(lambda () (sys:mutex other-gate "
                   "(queue-up)))) :mutex) (sys:mutex other-gate 1))",
                   r"(?s:deadlock: thread \d waits for a mutex held by.*)")

    def test_output_of_another_thread_appears_above_the_input(self):
        os.mkfifo("pipe")
        self.enter("(progn (sys:thread 'echo-pipe) 1)", "1")
        self.terminal.type(f"(list {'1 ' * 50}\r2", "\n *2")
        typed = self.terminal.text().rpartition("\n1\n")[2]
        with open("pipe", "w", encoding="ascii") as pipe:
            print("news more-news", file=pipe, flush=True)
            self.terminal.expect(r"\n1\nnews\nmore-news\nnereus(?s:.*)\n *2")
            self.assertEqual(self.terminal.text().rpartition("more-news\n")[2], typed)
            self.enter(")", r"1 2\)")

    def test_ports_and_timer_jobs_are_served_at_the_prompt(self):
        self.enter("(progn (setq p (unix:pipe) *top-selector-interval* 0.01) 1)", "1")
        self.enter("(send *top-selector* :add-port p #'(lambda () (exit (read p))))", "1")
        self.terminal.type("(push #'(lambda () (print 6 p) (finish-output p)) *timer-job*)\r")
        self.assertEqual(self.terminal.wait(), 6)

    def test_exit_in_a_thread_ends_the_repl(self):
        self.terminal.type("(sys:thread #'(lambda () (unix:usleep 100000) (exit 5)))\r")
        self.assertEqual(self.terminal.wait(), 5)


main()
