"""Multi-PSI mode as a command, on the emulated network and on MPI ranks of this machine."""

import os
import shutil
import signal
import subprocess
import unittest
from pathlib import Path

from harness import MPIRUN, NEREUS, PATIENCE, ROOT, main, nereus

PLAN = ["(setq *poses* 120)", str(ROOT / "examples" / "plan.l")]
ENDLESS = "(psi:spawn 1 #'(lambda (v) (psi:unify v t) (loop)) (setq started (psi:make-variable)))"


class OnBothTransports:
    def test_the_plan_has_the_same_collisions_as_on_one_thread(self):
        alone = nereus(*PLAN).stdout
        self.assertIn("hit post", alone)
        done = self.run_on(3, *PLAN, "(print (> (getf (psi:stats 2) :tasks) 0))")
        self.assertEqual((done.stdout, done.returncode), (alone + "t\n", 0), done.stderr)

    def test_a_remote_error_ends_the_script_with_both_backtraces(self):
        Path("job.l").write_text("(defun inner (x) (car x))\n"
                                 "(defun outer () (psi:value (psi:spawn 1 #'inner 5)))\n(outer)\n")
        done = self.run_on(2, "job.l")
        self.assertEqual(done.returncode, 1)
        self.assertRegex(done.stderr, r"job.l:1: (psi:)?remote-error: on PE 1: type-error: .*\n"
                         r"  in inner \(.*job.l:1\)\n  called from outer \(.*job.l:2\)")

    def test_waiting_for_ever_is_an_error(self):
        done = self.run_on(3, "(setq a (psi:make-variable) b (psi:make-variable))",
                           "(psi:spawn 1 #'(lambda (a b) (psi:unify a (psi:value b))) a b)",
                           "(psi:spawn 2 #'(lambda (a b) (psi:unify b (psi:value a))) a b)",
                           "(psi:value a)")
        self.assertEqual(done.returncode, 1)
        self.assertIn("deadlock: all PEs wait for ever", done.stderr)

    def test_tasks_finish_after_the_script_and_what_is_left_is_told(self):
        done = self.run_on(2, "(psi:spawn 1 #'(lambda () (unix:usleep 200000) (print :late)))",
                           "(psi:spawn 1 #'car 5)", "(psi:spawn 1 #'psi:value (psi:make-variable))")
        self.assertEqual((done.stdout, done.returncode), (":late\n", 0))
        self.assertRegex(done.stderr, "nothing has read this error: .*on PE 1: type-error")
        self.assertIn("on PE 1, 1 task would wait for ever", done.stderr)


class Emulated(OnBothTransports, unittest.TestCase):
    def run_on(self, pes, *arguments):
        return nereus("--target=multipsi", f"--pes={pes}", *arguments)

    def test_there_are_up_to_64_pes(self):
        done = self.run_on(64, "--stats", "(print (psi:value (psi:spawn 63 #'psi:pe)))")
        self.assertEqual(done.stdout, "63\n")
        self.assertRegex(done.stderr, r"messages +2\n")

    def test_the_seed_decides_the_order_of_events(self):
        race = "(dotimes (i 24) (psi:spawn (mod i 4) #'print i))"
        first, again, other = (self.run_on(4, f"--seed={seed}", race).stdout for seed in (7, 7, 8))
        self.assertEqual(sorted(map(int, first.split())), list(range(24)))
        self.assertEqual(first, again)
        self.assertNotEqual(first, other)

    def test_bad_options_are_refused(self):
        for options, text in [(["--pes=65"], "from 1 to 64 PEs"),
                              (["--transport=pigeon"], "wants emulated or mpi"),
                              (["--transport=mpi", "--pes=2"], "give mpirun -n 2")]:
            done = nereus("--target=multipsi", *options, "(print 1)")
            self.assertEqual((done.returncode, done.stdout), (2, ""))
            self.assertIn(text, done.stderr)

    def test_without_mpi_that_transport_says_so(self):
        done = subprocess.run([NEREUS, "--target=multipsi", "--transport=mpi", "(print 1)"],
                              env=os.environ | {"NEREUS_MPI_LIBRARY": "./no-such-library.so"},
                              capture_output=True, text=True, timeout=PATIENCE, check=False)
        self.assertEqual(done.returncode, 2)
        self.assertIn("--transport=mpi needs Open MPI", done.stderr)

    def test_ctrl_c_gets_past_a_task_that_never_ends(self):
        command = [NEREUS, "--target=multipsi", "--pes=2",
                   "(psi:value (psi:spawn 1 #'(lambda () (print :running) (finish-output t) (loop))))"]
        with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE,
                              text=True) as process:
            self.assertEqual(process.stdout.readline(), ":running\n")
            process.send_signal(signal.SIGINT)
            self.assertIn("interrupt", process.communicate(timeout=PATIENCE)[1])

    def test_the_machine_goes_on_after_an_interrupt_that_is_handled(self):
        done = self.run_on(
            2, "(unix:signal 10 #'(lambda (number code) (throw :out :interrupted)))",
            "(setq task (psi:spawn 1 #'(lambda () (unix:kill (unix:getpid) 10) (loop))))",
            "(print (catch :out (psi:value task)))",
            "(handler-case (psi:value task) (psi:remote-error (e) (print (send e :pe))))",
            "(print (psi:value (psi:spawn 1 #'+ 1 2)))")
        self.assertEqual(done.stdout, ":interrupted\n1\n3\n", done.stderr)


@unittest.skipUnless(shutil.which("mpirun"), "Open MPI is not installed")
class Mpi(OnBothTransports, unittest.TestCase):
    def run_on(self, ranks, *arguments):
        # MPI's own leaks are not ours to report.
        options = {"ASAN_OPTIONS": os.environ.get("ASAN_OPTIONS", "") + ":detect_leaks=0"}
        return subprocess.run([*MPIRUN, "-n", str(ranks), NEREUS, "--target=multipsi",
                               "--transport=mpi", *arguments], input="", capture_output=True,
                              text=True, timeout=PATIENCE, check=False, env=os.environ | options)

    def test_the_tests_of_the_language_pass(self):
        tests = ROOT / "test" / "lisp"
        done = self.run_on(4, str(tests / "check.l"), str(tests / "multipsi" / "collection.l"),
                           str(tests / "multipsi" / "language.l"), "(report-checks)")
        self.assertRegex(done.stdout, r"[1-9]\d* passed, 0 failed", done.stderr)

    def test_a_long_message_arrives_whole(self):
        done = self.run_on(2, "(setq long (fill (instantiate float-vector 1000000) 0.1))",
                           "(print (equal long (psi:value (psi:spawn 1 #'identity long))))")
        self.assertEqual(done.stdout, "t\n", done.stderr)

    def test_exit_ends_a_task_that_never_would(self):
        done = self.run_on(2, ENDLESS, "(psi:value started)", "(exit 0)")
        self.assertEqual((done.stderr, done.returncode), ("", 0))

    def test_a_killed_rank_ends_the_job(self):
        done = self.run_on(2, "(psi:value (psi:spawn 1 #'(lambda () (unix:kill (unix:getpid) 9))))")
        self.assertNotEqual(done.returncode, 0)
        self.assertRegex(done.stdout + done.stderr, r"rank 1 .* signal 9")

    def test_a_silent_rank_is_taken_for_dead(self):
        done = self.run_on(2, "(psi:configure :patience 2)",
                           "(psi:value (psi:spawn 1 #'(lambda () (unix:kill (unix:getpid) 19))))")
        self.assertNotEqual(done.returncode, 0)
        self.assertIn("PE 1 is dead: it has not answered for 2 s", done.stderr)

    def test_it_wants_mpirun(self):
        done = nereus("--target=multipsi", "--transport=mpi", "(print 1)")
        self.assertEqual(done.returncode, 2)
        self.assertIn("start it with mpirun", done.stderr)


main()
