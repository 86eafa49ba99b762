"""What users store stays whole: dumps, files that are replaced, and a program across an image."""

import random
import resource
import shutil
import signal
import subprocess
import tempfile
import unittest
from pathlib import Path

from harness import NEREUS, PATIENCE, ROOT, main

RELEASED = ROOT / "test/command/released"

PRELUDE = """(defclass part :super propertied-object :slots (size))
(defmethod part (:size () size) (:grow (by) (incf size by)))
(make-package "TOOLS") (export (intern "WRENCH" "TOOLS") "TOOLS")
(setq shared (list 0) table (make-hash-table :test #'equal) parts nil counter nil)
(defun twice (x) (* 2 x))
(defun note (code message form &optional detail) (throw :noted code))
(defmacro try (form) `(catch :noted (handler-case ,form (error (condition) :error))))
"""
# Each changes the world in one way. @ stands for a number.
CHANGES = [
    "(push (make-instance part :size @) parts)", "(send-all parts :grow @)", "(nconc shared (list @))",
    '(setf (gethash "k@" table) shared)', "(defun twice (x) (+ x @))", "(trace twice)", "(untrace)",
    "(let ((n @)) (setq counter #'(lambda () (incf n))))", "(defmethod part (:size () (* size @)))",
    "(delete-method part :size)", "(delete-method coordinates :x-axis)", "(delete-method queue :empty?)",
    "(defmethod coordinates (:x-axis () @))", "(require :base64)", "(require :time)", "(require :unittest)",
    '(nconc *load-path* (list "p@/"))', "(nconc *features* (list :f@))", "(random 1000)",
    "(setf (elt *random-state* 0) @)", "(lisp::install-error-handler 'note)",
    "(lisp::install-error-handler nil)", '(use-package "TOOLS")', '(unuse-package "TOOLS")',
    '(unuse-package "HELP")', "(setq *print-length* (+ 30 @))", "(putprop 'car @ :mark)", "(remprop 'car :mark)",
    "(set-macro-character #\\! #'(lambda (stream character) @))", "(defmacro later () @)",
    "(fmakunbound 'tenth)", "(setq *epsilon* 0.00@)", "(makunbound '*timer-job*)",
    "(unexport 'list-delete \"LISP\")", "(defsetf third-of (list) (new) `(setf (third ,list) ,new))",
]
LOOK = """(print (list shared (try (send-all parts :size)) (send table :list-values) (twice 4)
  (if counter (funcall counter)) (try (send (make-coords) :x-axis)) (try (send (instance queue :init) :empty?))
  (try (lisp::base64encode "a")) (try (lisp::leap-year-p 2000)) (fboundp 'deftest) (last *modules* 3)
  (last *load-path*) (car (last *features*)) (random 1000) (get 'car :mark) (try (read-from-string "!"))
  (sort (mapcar #'package-name (package-use-list *package*)) #'string<) (try (eval '(later))) (fboundp 'tenth)
  *epsilon* (boundp '*timer-job*) (null (lisp::find-external "LIST-DELETE" "LISP"))
  lisp::*installed-error-handler* (try (eval '(let ((x (list 1 2 3))) (setf (third-of x) 0) x)))))
"""


class Stored(unittest.TestCase):
    def setUp(self):
        scratch = tempfile.TemporaryDirectory()
        self.addCleanup(scratch.cleanup)
        self.folder = Path(scratch.name)

    def start(self, *arguments, limit=None):
        return subprocess.Popen([NEREUS, *arguments], cwd=self.folder, text=True, preexec_fn=limit,
                                stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.STDOUT)

    def output(self, *arguments, status=0, limit=None):
        process = self.start(*arguments, limit=limit)
        text = process.communicate(timeout=PATIENCE)[0]
        self.assertEqual(process.returncode, status, text)
        return text

    def script(self, name, text):
        (self.folder / name).write_text(text)
        return name

    def test_a_program_prints_the_same_with_a_save_and_restore_in_its_middle(self):
        for seed in range(12):
            chance = random.Random(seed)
            steps = [chance.choice(CHANGES).replace("@", str(n)) + LOOK for n in range(1, 31)]
            first = self.script("first.l", PRELUDE + "".join(steps[:20]))
            second = self.script("second.l", LOOK + "".join(steps[20:]))
            with self.subTest(seed=seed):
                halves = self.output(first, '(sys:save "half.img")') + self.output("--image", "half.img", second)
                self.assertEqual(halves.splitlines(), self.output(first, second).splitlines())

    def test_a_changed_byte_of_a_saved_string_is_noticed(self):
        self.output('(setq x "gain is 1111")', '(sys:save "a.img")')
        image = self.folder / "a.img"
        image.write_bytes(image.read_bytes().replace(b"gain is 1111", b"gain is 9111"))
        self.assertIn("does not match its checksum", self.output("--image", "a.img", "(print x)", status=1))

    def test_savers_that_share_an_empty_file_lose_nothing_and_keep_its_mode_and_links(self):
        real = self.folder / "real.img"
        (self.folder / "link.img").symlink_to("real.img")
        for _ in range(8):
            real.write_bytes(b"")
            real.chmod(0o640)
            savers = [self.start(f'(sys:save "link.img" :name "{name}")') for name in "abcd"]
            self.assertEqual([saver.communicate(timeout=PATIENCE)[0] for saver in savers], [""] * 4)
            self.assertEqual(self.output('(print (sys:list-images "real.img"))'), '("a" "b" "c" "d")\n')
            self.assertEqual(real.stat().st_mode & 0o777, 0o640)

    def test_a_write_that_fails_leaves_the_old_file(self):
        def limit():
            signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
            resource.setrlimit(resource.RLIMIT_FSIZE, (2000, 2000))

        self.script("long.l", "(defun f () 1)\n" * 500)
        for name, writer in {"a": '(dump-object "a" (make-list 9000))',
                             "b": '(write-buffer "b" (make-string 9000))',
                             "c": '(pprint-file "long.l" "c")',
                             "d.stl": '(write-mesh (make-cylinder 1 1 :segments 200) "d.stl")',
                             "e.svg": '(write-picture (make-cylinder 1 1 :segments 200) "e.svg")'}.items():
            with self.subTest(writer=writer):
                self.script(name, "old")
                self.assertRegex(self.output(writer, status=1, limit=limit), f"{name}.*[Ff]ile too large")
                self.assertEqual((self.folder / name).read_text(), "old")
        self.assertEqual(list(self.folder.glob(".draft*")), [])

    def test_a_dump_can_go_to_a_device(self):
        self.assertEqual(self.output('(dump-object "/dev/stdout" (list 1 2))'), "(1 2)\n")

    def test_a_dump_loads_on_a_stack_far_smaller_than_its_writers(self):
        definitions = """(progn (defclass link :slots (next))
          (defun depth (x) (do ((n 0 (1+ n))) ((null x) n) (setq x (aref (cadr ((car x) . next)) 0)))))"""
        self.output(definitions, """(progn (setq chain nil)
          (dotimes (i 2000) (let ((link (make-instance link :next `',(vector chain))))
                              (setq chain (list link link))))
          (dump-loadable-structure "chain.l" chain))""")
        small = lambda: resource.setrlimit(resource.RLIMIT_STACK, (512 << 10, 512 << 10))
        self.assertEqual(self.output(definitions, "chain.l", "(print (depth chain))", limit=small), "2000\n")

    def test_dumps_of_the_first_release_load(self):
        shutil.copytree(RELEASED, self.folder, dirs_exist_ok=True)
        self.assertEqual(self.output('(load "variables.dump")', """(with-open-file (in "objects.dump")
            (let ((data (read in)) (cube (read in)))
              (print (list (car data) (eq (car data) (cadr data)) (= (third data) (expt 2 100))
                           (gethash "key" (fourth data)) (send cube :volume) (send cube :worldpos)
                           (send place :worldpos)))))"""),
                         '((1 2.5 "three") t t 0.1 6000.0 #f(1.0 2.0 3.0) #f(4.0 5.0 6.0))\n')


if __name__ == "__main__":
    main()
