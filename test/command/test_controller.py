"""The options and the forms that set up a control loop."""

import os
import unittest

from harness import main, nereus

CONCURRENT = "--gc=concurrent"
PROCESSORS = sorted(os.sched_getaffinity(0))
RESIDENT_MB = """(with-open-file (file "/proc/self/statm") (read file) (princ (/ (read file) 256)))"""


class Controller(unittest.TestCase):
    def output(self, *arguments):
        done = nereus(*arguments)
        self.assertEqual((done.returncode, done.stderr), (0, ""))
        return done.stdout.split()

    def test_a_control_thread_is_pinned_until_its_forms_end(self):
        count = "(print (sys:processor-count))"
        self.assertEqual(
            self.output(CONCURRENT, f"(catch 'out (sys:with-control-thread (:processor {PROCESSORS[0]})"
                                    f"  {count} (throw 'out nil)))", count),
            ["1", str(len(PROCESSORS))])

    @unittest.skipIf(PROCESSORS[0] > 63, "no processor has a number that the option takes")
    def test_the_pool_keeps_to_its_processors(self):
        first = PROCESSORS[0]
        self.assertEqual(
            self.output(f"--processors={first},{first}-{first}", "(print (sys:processor-count))",
                        "(print (sys:wait-thread (sys:thread #'sys:processor-count)))"),
            [str(len(PROCESSORS)), "1"])

    def test_the_reserve_is_resident_and_stays_so(self):
        garbage = "(progn (make-list 3000000) nil)"
        before, after = map(int, self.output(CONCURRENT, "--heap-reserve=150M", RESIDENT_MB, "(terpri)",
                                             garbage, "(sys:gc)", "(sys:gc)", RESIDENT_MB))
        self.assertGreaterEqual(min(before, after), 150)

    def test_a_file_keeps_its_own_options_of_these_names(self):
        self.assertEqual(self.output("(print (last lisp::*eustop-argument*))", "/dev/null",
                                     "--processors=many"), ['("--processors=many")'])

    def test_wrong_settings_are_named(self):
        control = "(sys:with-control-thread ({}) t)".format
        for arguments, complaint in [
                (["--processors=1-0"], 'wants LIST, got "1-0"'),
                (["--processors=0,"], "wants LIST"),
                (["--processors=64"], "wants LIST"),
                (["--stack-size=4K"], "at least 256K"),
                (["--heap-limit=8M", "--heap-reserve=9M"], "cannot be more than --heap-limit"),
                ([control("")], "needs --gc=concurrent"),
                ([CONCURRENT, control(":priority 100")], "priority from 1 to 99, got 100"),
                ([CONCURRENT, control(":processor 1023")], "cannot run on processor 1023"),
                (["(sys:precompile 'no-such-law)"], "no-such-law")]:
            with self.subTest(arguments):
                done = nereus(*arguments, "(list)")
                self.assertNotEqual(done.returncode, 0)
                self.assertIn(complaint, done.stderr)


if __name__ == "__main__":
    main()
