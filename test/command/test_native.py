"""compile-file, --compile and --native, as a user meets them."""

import os
import subprocess
import tempfile
import unittest
from pathlib import Path

from harness import NEREUS, PATIENCE, ROOT, main

ARM = """(defclass link :slots (length))
(defmethod link (:reach (scale) (* scale length)))
(defun offset () 1)
(defun reach (length)
  (+ (offset) (send (make-instance link :length length) :reach 2)))
(defun plunge (n) (1+ (plunge n)))
(defun spin () (loop))
"""
NATIVE = "(print (compiled-function-p #'reach))"


class Native(unittest.TestCase):
    def setUp(self):
        scratch = tempfile.TemporaryDirectory()
        self.addCleanup(scratch.cleanup)
        self.folder = Path(scratch.name, "an 'odd' \"$(name)\"")
        self.folder.mkdir()
        self.write("arm.l", ARM)

    def write(self, name, text):
        (self.folder / name).write_text(text)

    def start(self, *arguments, **environment):
        environment = {**os.environ, "XDG_CACHE_HOME": str(self.folder / "cache"), **environment}
        return subprocess.Popen([NEREUS, *arguments], cwd=self.folder, env=environment, text=True,
                                stdout=subprocess.PIPE, stderr=subprocess.PIPE)

    def run_well(self, *arguments, **environment):
        process = self.start(*arguments, **environment)
        output, errors = process.communicate(timeout=PATIENCE)
        self.assertEqual((process.returncode, errors), (0, ""))
        return output.split()

    def run_badly(self, *arguments, **environment):
        process = self.start(*arguments, **environment)
        errors = process.communicate(timeout=PATIENCE)[1]
        self.assertEqual(process.returncode, 1)
        return errors

    def test_a_compiled_file_keeps_checks_places_and_redefinition(self):
        self.run_well("--compile", str(self.folder / "arm.l"))
        (self.folder / "arm.l").unlink()
        self.assertEqual(self.run_well('(load "arm")', NATIVE, "(print (reach 3))",
                                       "(defun offset () 0.5)", "(print (reach 3))"), ["t", "7", "6.5"])
        errors = self.run_badly("arm.so", "(reach 'long)")
        self.assertIn("arm.l:2: type-error: * wants a number, got long", errors)
        self.assertRegex(errors, r"called from reach \(.*arm.l:5\)")
        self.assertIn("stack overflow", self.run_badly("arm.so", "(plunge 1)"))
        self.assertEqual(self.run_well("arm.so", "(sys:thread 'spin)", "(unix:usleep 20000)",
                                       "(sys:gc)", "(print 'collected)"), ["collected"])

    def test_a_file_that_is_compiled_again_loads_again(self):
        self.write("second.l", "(defun reach (length) (- length))")
        self.assertEqual(self.run_well('(load (compile-file "arm.l"))', '(unix:rename "second.l" "arm.l")',
                                       '(comp:compile-file-if-src-newer "arm.l")', '(load "arm.so")',
                                       NATIVE, "(print (reach 3))"), ["t", "-3"])

    def test_situations_and_macros_of_the_compiling_process(self):
        self.write("macros.l", "(defmacro twice (form) (list '* 2 form))")
        self.write("use.l", """(eval-when (compile) (load "macros.l") (print 'compile))
                               (eval-when (load) (print 'load))
                               (eval-when (eval) (print 'eval))
                               (defun reach (x) (twice x))
                               (exit 0)""")
        self.assertEqual(self.run_well("--compile", "use.l"), ["compile"])
        self.assertEqual(self.run_well("(setq sys:*exit-hook* #'(lambda (status) (print (reach 4))))",
                                       "use.so"), ["load", "8"])

    def test_foreign_and_damaged_objects_are_refused(self):
        self.run_well("--compile", "arm.l")
        good = (self.folder / "arm.so").read_bytes()
        cases = {"damaged": good[:4000] + bytes([good[4000] ^ 1]) + good[4001:],
                 "not made by": good[:len(good) // 2]}
        for cause, content in cases.items():
            (self.folder / "bad.so").write_bytes(content)
            self.assertRegex(self.run_badly("bad.so"), f"bad.so.*{cause}")

    def test_a_file_of_the_first_release_loads_from_its_source(self):
        process = self.start(str(ROOT / "test/command/released/gripper.so"), "(print (squeezed 10 :by 3))")
        output, errors = process.communicate(timeout=PATIENCE)
        self.assertEqual((process.returncode, output), (0, "4\n"))
        self.assertRegex(errors, "^warning: .*gripper.so is loaded from the source.*another release.*\n$")

    def test_the_compiler_is_judged_rightly_while_sigchld_is_ignored(self):
        job = ("(unix:signal unix::sigchld 1)", '(compile-file "arm.l")')
        self.assertIn('"false" failed', self.run_badly(*job, CC="false"))
        self.assertFalse((self.folder / "arm.so").exists())
        self.assertEqual(self.run_well(*job, '(load "arm.so")', NATIVE), ["t"])

    def test_a_cache_that_cannot_be_filled_gives_one_warning_and_bytecode(self):
        for environment in ({"XDG_CACHE_HOME": str(self.folder / "arm.l")}, {"CC": "false"}):
            process = self.start("--native", "arm.l", "(print (offset))", "(print (reach 3))", **environment)
            output, errors = process.communicate(timeout=PATIENCE)
            self.assertEqual((process.returncode, output, errors.count("warning")), (0, "1\n7\n", 1))

    def test_a_missing_or_failing_compiler_is_named(self):
        self.assertIn('no C compiler "absent-cc"', self.run_badly("--compile", "arm.l", CC="absent-cc"))
        self.assertIn('"false" failed', self.run_badly("--compile", "arm.l", CC="false"))
        self.assertEqual([path.name for path in self.folder.iterdir()], ["arm.l"])

    def test_the_cache_is_shared_reused_and_mended(self):
        job = ("--native", "arm.l", NATIVE, "(print (reach 3))")
        for process in [self.start(*job) for _ in range(2)]:
            self.assertEqual(process.communicate(timeout=PATIENCE), ("t\n7\n", ""))
        self.assertEqual(self.run_well(*job, CC="absent-cc"), ["t", "7"])
        for cached in self.folder.glob("cache/nereus/*/*.so"):
            cached.write_bytes(cached.read_bytes()[:5000])
        self.assertEqual(self.run_well(*job), ["t", "7"])


if __name__ == "__main__":
    main()
