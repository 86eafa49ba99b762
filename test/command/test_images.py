"""Images: what comes back, and what happens to a file that is cut, damaged or interrupted.

NEREUS_KILLS sets how many saves are killed."""

import os
import random
import resource
import signal
import subprocess
import tempfile
import time
import unittest
from pathlib import Path

from harness import NEREUS, PATIENCE, ROOT, main, nereus

SAMPLES = ROOT / "test/command/images"
BULK = "(setq bulk (make-list 20000 :initial-element 1.5))"


class Images(unittest.TestCase):
    def setUp(self):
        scratch = tempfile.TemporaryDirectory()
        self.addCleanup(scratch.cleanup)
        self.folder = Path(scratch.name)
        self.file = self.folder / "robot.img"

    def output(self, *arguments):
        done = nereus(*map(str, arguments))
        self.assertEqual((done.returncode, done.stderr), (0, ""))
        return done.stdout.strip()

    def save(self, options=""):
        return f'(sys:save "{self.file}" {options})'

    def check_world(self, image):
        self.assertEqual(self.output("--image", image, ROOT / "test/lisp/check.l",
                                     SAMPLES / "check-world.l", "(report-checks)"), "8 passed, 0 failed")

    def test_a_world_comes_back_also_when_it_is_saved_again(self):
        self.output(SAMPLES / "world.l", self.save())
        self.check_world(self.file)
        self.output("--image", self.file, self.save())
        self.check_world(self.file)
        self.assertEqual(list(self.folder.iterdir()), [self.file])

    def test_a_package_keeps_its_own_symbols_for_added_functions(self):
        source = self.folder / "maze.l"
        source.write_text('(make-package "MAZE") (in-package "MAZE") (defun search (x) (gcd x 6))')
        self.output(source, self.save())
        self.assertEqual(self.output("--image", self.file,
                                     '(print (list (maze::search 4) (search "b" "ab")))'), "(2 1)")

    def test_an_image_of_each_format_opens(self):
        self.check_world(SAMPLES / "version-1.img")
        self.check_world(SAMPLES / "version-2.img")

    def test_the_starter_gets_the_arguments(self):
        self.output("(defun start (&rest words) (print words))", self.save('"" \'start'))
        self.assertEqual(self.output("--image", self.file, "--", "a", "b c"), '("a" "b c")')

    def test_images_have_names(self):
        self.output("(setq x 1)", self.save(':name "left"'), "(setq x 2)", self.save(':name "right"'))
        self.assertEqual(self.output("--image", self.file, "--image-name=left", "(print x)"), "1")
        self.assertIn('its images are ("left" "right")', nereus("--image", str(self.file)).stderr)
        self.assertEqual(self.output(f'(sys:delete-image "{self.file}" "left")',
                                     f'(print (sys:list-images "{self.file}"))'), '("right")')
        self.assertEqual(self.output("--image", self.file, "(print x)"), "2")

    def test_a_save_sees_running_threads_at_one_moment(self):
        counting = "(defun run () (loop (incf (car left)) (incf (car right))))"
        self.output("(setq left (list 0))", BULK, "(setq right (list 0) left (cons 0 bulk))", counting,
                    "(sys:thread 'run)", "(while (< (car left) 1000))", self.save())
        self.assertIn(self.output("--image", self.file, "(print (- (car left) (car right)))"), ("0", "1"))

    def test_a_foreign_file_is_refused_and_left_alone(self):
        self.file.write_text("(not an image)\n" * 1000)
        for arguments in (["--image", str(self.file)], [self.save()]):
            self.assertIn("robot.img: it is not an image file", nereus(*arguments).stderr)
        self.assertEqual(self.file.read_text(), "(not an image)\n" * 1000)

    def test_a_newer_format_is_refused(self):
        self.output(self.save())
        self.file.write_bytes(self.file.read_bytes().replace(b"NEREUSim\2", b"NEREUSim\3"))
        self.assertIn("needs a newer Nereus", nereus("--image", str(self.file)).stderr)

    def test_damage_gives_an_error_or_the_right_image(self):
        self.output("(setq x 1)", self.save(), "(setq x 2)", self.save(), "(setq x 3)", self.save())
        good = self.file.read_bytes()
        chance = random.Random(1)
        variants = [good[:size] for size in (0, 100, 5000, 8192, len(good) // 2)]
        for _ in range(int(os.environ.get("NEREUS_DAMAGES", 60))):
            page = chance.randrange(len(good) // 4096) * 4096
            at = page + chance.choice((chance.randrange(160), 4095 - chance.randrange(64)))
            variants.append(good[:at] + bytes([good[at] ^ 1 << chance.randrange(8)]) + good[at + 1:])
        for variant in variants:
            self.file.write_bytes(variant)
            done = nereus("--image", str(self.file), "(print x)", self.save())
            if done.returncode:
                self.assertEqual(done.returncode, 1, done.stderr)
                self.assertRegex(done.stderr, "robot.img: it (is|has no)")
            else:
                self.assertEqual(done.stdout, "3\n")

    def test_a_failed_write_leaves_the_previous_image(self):
        self.output("(setq x 1)", self.save())
        room = self.file.stat().st_size + 20000

        def limit():
            signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
            resource.setrlimit(resource.RLIMIT_FSIZE, (room, room))

        done = subprocess.run([NEREUS, "(setq x 2)", BULK, self.save()], preexec_fn=limit,
                              capture_output=True, text=True, timeout=PATIENCE, check=False)
        self.assertIn("cannot save to", done.stderr)
        self.assertEqual(self.output("--image", self.file, "(print x)"), "1")

    def test_killed_saves_lose_nothing(self):
        chance = random.Random(2)
        self.output("(setq x 0)", BULK, self.save())
        saving = f"(loop (incf x) {self.save()} (print x) (finish-output))"
        for _ in range(int(os.environ.get("NEREUS_KILLS", 8))):
            with subprocess.Popen([NEREUS, "--image", self.file, saving], stdout=subprocess.PIPE) as saver:
                first = saver.stdout.readline()
                time.sleep(chance.random() / 30)
                saver.kill()
                last = int((first + saver.stdout.read()).split()[-1])
            self.assertIn(self.output("--image", self.file, "(print (list x (length bulk)))"),
                          (f"({last} 20000)", f"({last + 1} 20000)"))


if __name__ == "__main__":
    main()
