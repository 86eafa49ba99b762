"""URDF robots where other processes are involved: xacro, images and the example."""

import os
import re
import unittest
from pathlib import Path
from unittest import mock

from harness import ROOT, main, nereus

INSTALLED = Path(os.environ.get("EUSDIR", "/usr/share/euslisp"), "irteus/irtmodel.l").exists()
ARM = ROOT / "examples/arm.urdf"


@unittest.skipUnless(INSTALLED, "irteus is not installed")
class Urdf(unittest.TestCase):
    def test_xacro_gets_its_words_as_they_are_and_its_failure_is_an_error(self):
        Path("xacro").write_text('#!/bin/sh\ntest "$2" || exit 3\n'
                                 'echo "<robot name=\'${1##*/} $2\'><link name=\'a\'/></robot>"\n')
        Path("xacro").chmod(0o755)
        Path("-a $(b).xacro").write_text("")
        with mock.patch.dict(os.environ, PATH=f"{os.getcwd()}:{os.environ['PATH']}"):
            done = nereus('(print (send (load-urdf "-a $(b).xacro" :xacro-arguments \'("n:=; c")) :name))',
                          '(load-urdf "-a $(b).xacro")')
        self.assertEqual(done.stdout, '"-a $(b).xacro n:=; c"\n')
        self.assertIn("xacro failed with status 3", done.stderr)

    def test_marks_encodings_and_line_ends_change_nothing(self):
        text = ARM.read_text().replace('name="arm"', 'name="bras \xe9"')
        Path("0.urdf").write_bytes(text.encode("utf-8-sig"))
        Path("1.urdf").write_bytes(text.replace("\n", "\r\n").encode("utf-16"))
        Path("2.urdf").write_bytes(text.replace("?>", ' encoding="ISO-8859-1"?>').encode("latin-1"))
        done = nereus('(dotimes (i 3) (let ((robot (load-urdf (format nil "~d.urdf" i))))'
                      '(format t "~a ~a~%" (send robot :name) (send robot :weight))))')
        self.assertEqual(done.stdout, "bras \xe9 11260.0\n" * 3)

    def test_a_restored_robot_collides_as_the_saved_one_did(self):
        saved = nereus(
            "--irteus", '(load "irteus/demo/sample-robot-model.l")',
            f'(setq arm (load-urdf "{ARM}" :limbs \'((:rarm "base" "tool"))))'
            '(setq robot (instance sample-robot :init)) (send robot :reset-pose)'
            '(send arm :angle-vector #f(0 60 130 0 90 0 10))'
            '(send robot :rarm :inverse-kinematics (make-coords :pos #f(250 -200 300)) :rotation-axis nil)'
            '(defun gap (owner a b) (round (car (collision-distance (send owner :link a) (send owner :link b)))))'
            '(defun report () (print (list (gap robot :rarm-link3 :rarm-link6) (gap arm "palm" "base")'
            ' (length (send arm :self-collision-check)) (send arm :torque-vector))))'
            '(report) (sys:save "robots.img")')
        restored = nereus("--image=robots.img", "(report)",
                          '(print (vectorp (send arm :rarm :move-end-pos #f(0 0 -20))))',
                          f'(print (eq (class (load-urdf "{ARM}")) (class arm)))')
        self.assertRegex(saved.stdout, r"^\(-\d+ ")
        self.assertEqual((restored.stdout, restored.stderr), (saved.stdout + "t\nt\n", ""))

    def test_the_example_goes_round_the_wall_alike_on_any_number_of_threads(self):
        found = []
        for threads in ("1", "3"):
            done = nereus("--irteus", str(ROOT / "examples/avoid.l"), "--", threads, "3")
            self.assertEqual((done.stderr, done.returncode), ("", 0))
            self.assertIn("blocked", done.stdout)
            found.append([int(number) for number in re.findall(r"\d+", done.stdout)[:3]])
        moves, length, straight = found[0]
        self.assertTrue(moves > 1 and length > straight and found[0] == found[1], found)
        self.assertIn("<html", Path("avoid.html").read_text())


if __name__ == "__main__":
    main()
