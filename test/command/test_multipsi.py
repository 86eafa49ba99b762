"""Multi-PSI mode as a command, on the emulated network and on MPI ranks of this machine."""

import os
import pty
import shutil
import signal
import subprocess
import unittest
from pathlib import Path

from harness import MPIRUN, NEREUS, PATIENCE, ROOT, main, nereus

PLAN = ["(setq *poses* 120)", str(ROOT / "examples" / "plan.l")]
IRTEUS = Path(os.environ.get("EUSDIR", "/usr/share/euslisp"), "irteus/irtmodel.l").exists()
ENDLESS = "(psi:spawn 1 #'(lambda (v) (psi:unify v t) (loop)) (setq started (psi:make-variable)))"


class OnBothTransports:
    def run_on(self, pes, *arguments, errors=subprocess.PIPE):
        # MPI's own leaks are not ours to report.
        leaks = ":detect_leaks=0" * isinstance(self, Mpi)
        options = {"ASAN_OPTIONS": os.environ.get("ASAN_OPTIONS", "") + leaks}
        return subprocess.run([*self.command(pes), *arguments], input="", stdout=subprocess.PIPE,
                              stderr=errors, text=True, timeout=PATIENCE, check=False,
                              env=os.environ | options)

    def test_dropped_references_do_not_fill_their_owner(self):
        make = "(psi:spawn 1 #'(lambda () (psi:export (make-array 100000))))"
        done = self.run_on(2, "--heap-limit=64M", f"(dotimes (i 150) (psi:value {make}))",
                           f"(dotimes (i 150) {make})", "(psi:stats)",
                           "(dotimes (i 150) (psi:value (psi:spawn 1 #'null"
                           "                                       (psi:export (make-array 100000)))))",
                           "(print (> (getf (psi:stats) :request-gc) 0))")
        self.assertEqual((done.stdout, done.stderr), ("t\n", ""))

    def test_one_global_collection_frees_the_cycles_that_the_script_has_made(self):
        Path("cycles.l").write_text("""
            (defun make-cycle ()
              (let ((cell (list nil)))
                (rplaca cell (psi:value (psi:spawn 1 #'(lambda (r) (psi:export (list r)))
                                                   (psi:export cell))))
                nil))
            (dotimes (i 100) (make-cycle))
            (print (list (psi:collect :global nil) (psi:collect)))""")
        self.assertEqual(self.run_on(2, "cycles.l").stdout, "(200 0)\n")

    @unittest.skipUnless(IRTEUS, "irteus is not installed")
    def test_the_reachability_map_is_the_same_as_on_threads(self):
        example = ["--irteus", str(ROOT / "examples" / "reach.l"), "--"]
        alone, picture = nereus(*example, "1", "40"), Path("reach.svg").read_text()
        done = self.run_on(2, *example, "40")
        self.assertEqual(done.stdout.split(";")[0], alone.stdout.split(";")[0], done.stderr)
        self.assertIn("on 2 PEs", done.stdout)
        self.assertTrue(Path("reach.svg").read_text() == picture)

    def test_a_long_pmap_shows_its_progress_only_at_a_terminal(self):
        job = "(print (length (psi:pmap #'unix:usleep '(1100000 1 1 1 1 1 1 300000))))"
        screen, terminal = pty.openpty()
        done = self.run_on(1, job, errors=terminal)
        os.close(terminal)
        self.assertRegex(os.read(screen, 4096), rb"^\rpmap: 1 of 8 items, about \d+ s left")
        os.close(screen)
        self.assertEqual((done.stdout, self.run_on(1, job).stderr), ("8\n", ""))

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
    def command(self, pes):
        return [NEREUS, "--target=multipsi", f"--pes={pes}"]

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
    def command(self, ranks):
        return [*MPIRUN, "-n", str(ranks), NEREUS, "--target=multipsi", "--transport=mpi"]

    def test_the_tests_of_the_language_pass(self):
        tests = ROOT / "test" / "lisp"
        done = self.run_on(4, str(tests / "check.l"), str(tests / "multipsi" / "collection.l"),
                           str(tests / "multipsi" / "language.l"), str(tests / "multipsi" / "pmap.l"),
                           "(report-checks)")
        self.assertRegex(done.stdout, r"[1-9]\d* passed, 0 failed", done.stderr)

    def test_a_read_is_answered_while_the_script_computes_or_sleeps(self):
        for step in "nil", "(unix:usleep 1000)":
            done = self.run_on(
                2, "(psi:spawn 1 #'(lambda (r) (close (open (psi:value r) :direction :output)))"
                f' (psi:export "read-{len(step)}"))', f'(until (probe-file "read-{len(step)}") {step})')
            self.assertEqual((done.stderr, done.returncode), ("", 0))

    def test_items_are_dealt_while_the_callers_own_pe_is_busy(self):
        # PE 0 gets the first item, which ends only when the last has been mapped.
        done = self.run_on(2, """(print (count 0 (psi:pmap
            #'(lambda (file) (case file (:wait (until (probe-file "last")))
                                        (:make (close (open "last" :direction :output))))
                             (psi:pe))
            (append '(:wait) (make-list 500) '(:make)))))""")
        self.assertEqual(done.stdout, "1\n", done.stderr)

    def test_a_batch_that_overruns_gives_its_items_back(self):
        # Each batch is a task, so two slow items in one batch would see the same count of tasks.
        done = self.run_on(1, """(print (apply #'< (remove nil (psi:pmap
            #'(lambda (slow) (when slow (unix:usleep 300000) (getf (psi::own-stats) :tasks)))
            (append (make-list 100) '(t t) (make-list 900))))))""")
        self.assertEqual(done.stdout, "t\n", done.stderr)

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
