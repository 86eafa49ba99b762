"""The viewer's page in a browser, judged by its text and its pixels."""

import os
import sys
import unittest
from pathlib import Path

sys.path.append(str(Path(__file__).resolve().parents[1] / "command"))

from browser import Browser
from harness import main, nereus
from png_file import read_png
from served import Program, wait_for

SHRINK = 4
# The sample robot is green and red. Its right hand gets a colour of its own, by which it is found.
ROBOT = """(progn (load "irteus/demo/sample-robot-model.l")
  (setq robot (instance sample-robot :init))
  (setq hand (car (last (send robot :rarm :links))) ball (make-cube 160 160 160))
  (send ball :set-color :magenta)
  (send ball :newcoords (send hand :copy-worldcoords))
  (send hand :assoc ball)
  (length (objects (list robot ball))))"""


def is_magenta(red, green, blue, *_):
    return red > 2 * green + 40 and blue > 2 * green + 40


def is_green(red, green, blue, *_):
    return green > 2 * red + 40 and green > 2 * blue + 40


class Page(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        cls.browser = Browser()
        cls.addClassCleanup(cls.browser.close)

    def tearDown(self):
        complaints, self.browser.complaints = self.browser.complaints, []
        self.assertEqual(complaints, [])

    def start(self, *options, **keywords):
        program = Program(*options, **keywords)
        self.addCleanup(program.end)
        return program

    def find(self, test):
        """The count and the centre of the stage's pixels that pass."""
        box = self.browser.box("#stage")
        clip = {name: box[name] for name in ("x", "y", "width", "height")} | {"scale": 1 / SHRINK}
        rows = read_png(self.browser.screenshot(clip=clip))
        found = [(x, y) for y, row in enumerate(rows) for x, pixel in enumerate(row) if test(*pixel)]
        return len(found), *(box[name] + SHRINK * (sum(spot[axis] for spot in found) / max(len(found), 1) + 0.5)
                             for axis, name in enumerate("xy"))

    def await_magenta(self, condition, wish):
        def look():
            count, x, y = self.find(is_magenta)
            return count and condition(x, y) and (x, y)
        return wait_for(look, wish)

    def test_a_robot_appears_moves_and_follows_a_slider(self):
        program = self.start("--irteus", "--viewer")
        self.browser.open(program.address)
        self.browser.await_text("#notice", "no window")
        program.ask(ROBOT)
        self.browser.await_text("#tree", "sample-robot")
        _, low = self.await_magenta(lambda x, y: True, "the hand")
        self.assertGreater(self.find(is_green)[0], 100)

        program.ask("(progn (send robot :rarm :shoulder-p :joint-angle -120) (send *irtviewer* :draw-objects))")
        self.await_magenta(lambda x, y: y < low - 100, "the hand to rise")

        slider = 'input[aria-label="rarm-shoulder-p"]'
        least, most = (float(self.browser.evaluate(f"document.querySelector('{slider}').{end}")) for end in ("min", "max"))
        self.browser.click(slider, -least / (most - least))
        x, y = self.await_magenta(lambda x, y: y > low - 30, "the hand to fall")
        self.assertLess(abs(float(program.ask("(send robot :rarm :shoulder-p :joint-angle)"))), 15)

        self.browser.drag((x, y))
        self.browser.await_text("#card-name", "body")
        shown = [float(part) for part in self.browser.text("#card-position").split()[:3]]
        for part, true in zip(shown, program.ask("(send ball :worldpos)")[3:-1].split()):
            self.assertAlmostEqual(part, float(true), delta=0.06)

        self.browser.drag((780, 150))  # nothing is there, so the box loses its highlight
        self.browser.drag((780, 150), (700, 150), (540, 150))
        self.await_magenta(lambda turned, _: turned > x + 10, "the view to make half a turn")

    def test_names_stay_text(self):
        name = "</script><img src=x onerror=alert(1)>&amp;"
        forms = f"""(progn (make-irtviewer :title "{name}") (setq cube (make-cube 9 9 9)) (send cube :name "{name}")
                           (objects (list cube)) (write-picture cube "cube.html"))"""
        program = self.start("--viewer")
        program.ask(forms)
        for address in program.address, Path("cube.html").resolve().as_uri():
            self.browser.open(address)
            self.browser.await_text("#tree", name)
            self.assertEqual(self.browser.evaluate("document.images.length"), 0)

    def test_it_says_when_the_program_has_ended_and_finds_the_next_run(self):
        environment = os.environ | {"NEREUS_VIEWER_TOKEN": "a-token-for-this-test"}
        first = Program("--viewer", environment=environment)
        self.browser.open(first.address)
        self.browser.await_text("#status", "Live")
        first.end()
        self.browser.await_text("#notice", "The program has ended")
        second = self.start(f"--viewer={first.port}", environment=environment)
        second.ask('(length (objects (list (make-cascoords :name "second run"))))')
        self.browser.await_text("#tree", "second run")

    def test_a_wrong_token_or_another_origin_gets_nothing(self):
        program, other = self.start("--viewer"), self.start("--viewer")
        self.browser.open(program.address[:-2] + "x/")
        self.browser.await_text("body", "Open the whole address")
        attempt = f"""new Promise(done => Object.assign(new WebSocket("ws{program.address[4:]}socket"),
                                                        {{onopen: () => done("open"), onerror: () => done("refused")}}))"""
        self.assertEqual(self.browser.evaluate(attempt), "open")  # from its own origin
        self.browser.open(f"http://127.0.0.1:{other.port}/")
        self.assertEqual(self.browser.evaluate(attempt), "refused")

    def test_a_page_in_a_file_shows_textures_and_clouds(self):
        done = nereus("--irteus", """(progn
            (setq box (make-cube 100 100 100) picture (instance color-image24 :init 3 3))
            (dotimes (i 9) (send picture :set-pixel (mod i 3) (/ i 3) #xff00ff))
            (send box :paste-texture-to-face (car (send box :get-face nil :top)) :image picture)
            (setq cloud (make-random-pointcloud :num 9000))
            (send cloud :translate #f(0 0 -100))
            (write-picture (list box cloud) "box.html"))""")
        self.assertEqual(done.returncode, 0, done.stderr)
        self.browser.open(Path("box.html").resolve().as_uri())
        _, top = self.await_magenta(lambda x, y: True, "the texture")
        count, _, below = self.find(is_green)
        self.assertTrue(count > 50 and below > top + 100, (count, top, below))

    def test_a_recording_has_a_timeline(self):
        done = nereus("--irteus", ROBOT, """(with-recording ("wave.html" :rate 1)
            (dolist (angle '(0 -40 -80 -120))
              (send robot :rarm :shoulder-p :joint-angle angle)
              (send *irtviewer* :draw-objects)))""")
        self.assertEqual(done.returncode, 0, done.stderr)
        self.browser.open(Path("wave.html").resolve().as_uri())
        self.browser.click("#position", 0.01)
        self.browser.await_text("#count", "1 / 4")
        _, low = self.await_magenta(lambda x, y: True, "the hand")
        self.browser.click("#position", 0.99)
        self.browser.await_text("#count", "4 / 4")
        self.await_magenta(lambda x, y: y < low - 100, "the hand to rise")


if __name__ == "__main__":
    main()
