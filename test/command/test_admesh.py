"""admesh finds nothing to repair in the STL files of boolean results."""

import re
import subprocess
import unittest
from pathlib import Path

from harness import main, nereus

SCRIPT = """
(defun at (solid x y z) (send solid :locate (float-vector x y z) :world))
(defun cube () (make-cube 10 10 10))
(defun plate ()
  (let ((plate (make-cube 100 100 10)))
    (dotimes (i 16 plate)
      (setq plate (body- plate (at (make-cylinder 5 10) (- (* 20 (mod i 4)) 30)
                                   (- (* 20 (/ i 4)) 30) -5))))))
(setq *count* 0)
(dolist (part (list (plate)
                    (body+ (at (make-cylinder 20 100) 0 0 -50)
                           (send (at (make-cylinder 20 100) -50 0 0) :rotate pi/2 :y))
                    (body- (make-gdome (make-icosahedron 50)) (cube))
                    (body+ (cube) (at (cube) 10 10 0) (at (cube) 20 20 10))
                    (body- (make-cube 20 20 10) (at (cube) 5 5 0) (at (cube) -5 -5 0))
                    (body- (cube) (at (make-cylinder 5 20 :segments 4) 0 0 -10))))
  (dolist (format '(:stl :text-stl))
    (write-mesh part (format nil "~d.stl" (incf *count*)) :format format)
    (send part :rotate 0.731 #f(1 2 3))))
"""
REPAIRS = ["Total disconnected facets", "Degenerate facets", "Edges fixed", "Facets removed",
           "Facets added", "Facets reversed", "Backwards edges", "Normals fixed"]


class Admesh(unittest.TestCase):
    def test_nothing_is_repaired(self):
        Path("parts.l").write_text(SCRIPT, encoding="utf-8")
        run = nereus("parts.l")
        self.assertEqual((run.returncode, run.stderr), (0, ""))
        for number in range(1, 13):
            report = subprocess.run(["admesh", f"{number}.stl"], capture_output=True, text=True,
                                    errors="replace", check=True).stdout
            counts = {name: int(re.search(name + r" *: *(\d+)", report)[1]) for name in REPAIRS}
            with self.subTest(number=number):
                self.assertEqual(counts, dict.fromkeys(REPAIRS, 0))


if __name__ == "__main__":
    main()
