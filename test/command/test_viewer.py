"""The viewer's server: when it listens, whom it answers, and what it sends."""

import os
import re
import signal
import socket
import unittest.mock
from pathlib import Path

from harness import main, nereus
from served import ENDED, FRAME, LEGEND, SHAPE, UPGRADE, Program, Socket, wait_for
from terminal import Terminal, pyte

CUBE = "(length (objects (list (setq cube (make-cube 100 100 100)))))"
ARM = """(progn
  (defclass hinge :super propertied-object :slots (angle))
  (defmethod hinge (:joint-angle (&optional new) (setq angle (or new angle 0)))
    (:min-angle () -90) (:max-angle () 90) (:angle-to-speed (angle) (deg2rad angle)))
  (defclass arm :super cascaded-coords :slots (hinge))
  (defmethod arm (:bodies () nil) (:joint-list () (list hinge)))
  (setq joint (instantiate hinge) robot (instance arm :init :name "arm") (robot . hinge) joint)
  (length (objects (list robot))))"""
SOCKETS = '(unix:system (format nil "ls -l /proc/~d/fd | grep -c socket:" (unix:getpid)))'


def kinds(records):
    return [kind for kind, _ in records]


class Served(unittest.TestCase):
    def setUp(self):
        self.program = Program("--viewer")
        self.addCleanup(lambda: self.assertEqual(self.program.end(), 0))

    def connect(self):
        page = Socket(self.program)
        self.addCleanup(page.stream.close)
        return page

    def test_the_page_needs_nothing_from_elsewhere(self):
        status, stream = self.program.send_request()
        with stream:
            text = stream.read().decode()
        self.assertEqual(status, 200)
        self.assertIn("WebGLRenderer", text)
        self.assertEqual(re.findall(r"<(?:script|link|img)[^>]*(?:src|href)=\"(?!data:)", text), [])

    def test_it_listens_on_loopback_alone(self):
        rows = [line.split() for line in Path("/proc/net/tcp").read_text().splitlines()]
        self.assertEqual([row[1] for row in rows if row[3] == "0A" and row[1].endswith(f":{self.program.port:04X}")],
                         [f"0100007F:{self.program.port:04X}"])

    def test_a_wrong_token_host_or_origin_is_refused(self):
        program = self.program
        wrong = program.path[:-2] + "x/"
        for name, upgrade, welcome in ("", {}, 200), ("socket", UPGRADE, 101):
            for root in "/", wrong, program.path[:-2] + "/":
                self.assertEqual(program.status_of(root + name, **upgrade), 403, root)
            for headers in ({"Host": "robot.example"}, {"Host": "localhost.example"}, {"Host": "localhost:1.example"},
                            {"Origin": "http://robot.example"}, {"Origin": "null"}, {"Origin": "http://127.0.0.1:1"}):
                self.assertEqual(program.status_of(program.path + name, **upgrade, **headers), 403, headers)
            forwarded = {"Host": "localhost:9", "Origin": "http://localhost:9"}
            self.assertEqual(program.status_of(program.path + name, **upgrade, **forwarded), welcome)

    def test_other_requests_are_refused_and_it_goes_on(self):
        program = self.program
        self.assertEqual(program.status_of(program.path + "../../etc/passwd"), 403)
        self.assertEqual(program.status_of(program.path + "other"), 404)
        self.assertEqual([program.status_of(method=method) for method in ("POST", "PUT")], [405, 405])
        self.assertEqual(program.status_of(Content_Length="999999999"), 413)
        self.assertNotIn(program.status_of(Padding="x" * 40000), (200, 101))
        self.assertNotIn(program.status_of(method="\x01 nonsense"), (200, 101))
        self.assertEqual(program.status_of(), 200)

    def test_a_message_that_is_no_command_closes_the_socket(self):
        for text, opcode in ("(exit 3)", 1), ("next" + " " * 200, 1), ("move 1 0 nan", 1), ("show", 1), ("next", 2):
            page = self.connect()
            page.say(text, opcode)
            self.assertIsNone(page.hear(), text)

    def test_a_shape_crosses_once_and_a_move_costs_a_pose(self):
        self.program.ask(CUBE)
        page = self.connect()
        self.assertEqual(kinds(page.watch()), [SHAPE, SHAPE, LEGEND, FRAME])  # the cube and the origin
        self.program.ask("(progn (send cube :translate #f(1 2 3)) (send *irtviewer* :draw-objects))")
        (kind, contents), = page.next()
        self.assertEqual(kind, FRAME)
        self.assertLess(len(contents), 64)
        self.program.ask("(progn (send cube :magnify 2) (send *irtviewer* :draw-objects))")
        self.assertEqual(kinds(page.next()), [SHAPE, FRAME])

    def test_a_page_that_does_not_read_holds_nothing_up(self):
        self.program.ask(CUBE)
        page = self.connect()
        page.watch()
        for _ in range(8):  # each asks for megabytes, and then for more
            self.program.ask("""(dotimes (i 60000 (send *viewer* :flush))
                                  (send *viewer* :viewsurface :3d-line (random-vector) (random-vector)))""")
            page.say("next")
        self.assertEqual(self.program.ask("(dotimes (i 100 i) (send *irtviewer* :draw-objects))"), "100")
        self.assertIn(FRAME, kinds(self.connect().watch()))

    def test_a_slider_sets_its_joint_while_the_repl_waits(self):
        self.program.ask(ARM)
        page = self.connect()
        _, edition, *lines = dict(page.watch())[LEGEND].decode().splitlines()
        self.assertEqual(lines, ["node\t-1\tarm", "slider\t0\t-90\t90\t°\thinge"])
        for text in f"move {int(edition) + 1} 0 5000000", f"move {edition} 7 1", f"move {edition} -1 1":
            page.say(text)
        page.say(f"move {edition} 0 12500000")
        self.assertEqual(kinds(page.next()), [FRAME])
        self.assertEqual(self.program.ask("(send joint :joint-angle)"), "12.5")

    def test_stopping_tells_the_pages_and_frees_the_port(self):
        page = self.connect()
        page.next()
        self.program.ask("(stop-viewer)")
        self.assertEqual(kinds(page.hear()), [ENDED])
        self.assertIn(f":{self.program.port}/", self.program.ask(f"(start-viewer :port {self.program.port})"))
        self.assertEqual(self.program.status_of(), 403)

    def test_what_a_signal_does_stays_as_it_was(self):
        status = '(princ (lisp::read-binary-file "/proc/self/status"))'
        ignored = re.findall(r"SigIgn:\s*(\w+)", nereus(status, "(start-viewer)", status).stdout)
        self.assertEqual([int(mask, 16) >> signal.SIGPIPE - 1 & 1 for mask in ignored[1:]],
                         [int(ignored[0], 16) >> signal.SIGPIPE - 1 & 1])


class Starting(unittest.TestCase):
    def test_without_a_terminal_nothing_listens_until_it_is_asked_for(self):
        done = nereus(CUBE, SOCKETS, "(start-viewer)", SOCKETS)
        self.assertEqual(done.stdout.split(), ["0", "1"], done.stderr)

    @unittest.skipUnless(pyte, "needs the terminal emulator pyte")
    def test_at_a_terminal_the_first_use_starts_it_and_opens_the_browser(self):
        Path("xdg-open").write_text('#!/bin/sh\necho "$1" >opening && mv opening opened\n')
        Path("xdg-open").chmod(0o755)
        desktop = {"PATH": f"{os.getcwd()}:{os.environ['PATH']}", "DISPLAY": "none"}
        with unittest.mock.patch.dict(os.environ, desktop):
            os.environ.pop("SSH_CONNECTION", None)
            terminal, silent = Terminal([CUBE, "-i"], "."), Terminal(["--viewer=off", CUBE, "-i"], ".")
        for each in terminal, silent:
            self.addCleanup(each.close)
            each.expect(r"nereus\$")
        wait_for(Path("opened").exists, "the browser")
        self.assertIn(Path("opened").read_text().strip(), terminal.text())
        self.assertNotIn("http", silent.text())

    def test_a_failure_to_start_names_its_cause(self):
        with socket.create_server(("127.0.0.1", 0)) as taken:
            done = nereus(f"--viewer={taken.getsockname()[1]}", "(print 1)")
        self.assertEqual((done.stdout, done.returncode), ("", 1))
        self.assertIn("the port is taken", done.stderr)
        self.assertIn("--viewer wants", nereus("--viewer=70000").stderr)
        Path("broken").mkdir()
        Path("broken/libcivetweb.so.1").write_text("no library")
        for name, value, cause in (("NEREUS_THREE_JS", "nowhere", "libjs-three"),
                                   ("LD_LIBRARY_PATH", "broken", "libcivetweb1"),
                                   ("NEREUS_VIEWER_TOKEN", "short", "a token has"),
                                   ("NEREUS_VIEWER_TOKEN", "0123456789abcdef;ls", "a token has")):
            with unittest.mock.patch.dict(os.environ, {name: value}):
                self.assertIn(cause, nereus("(start-viewer)").stderr)


if __name__ == "__main__":
    main()
