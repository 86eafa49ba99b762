"""The command behind a pseudo-terminal, with an emulator that shows what a user would see."""

import fcntl
import os
import pty
import re
import select
import signal
import struct
import termios
import time
import unittest

from harness import NEREUS, PATIENCE

try:
    import pyte
except ImportError:
    pyte = None

ROWS, COLUMNS = 100, 80


class Terminal:
    def __init__(self, arguments, home):
        self.screen = pyte.Screen(COLUMNS, ROWS)
        self.stream = pyte.ByteStream(self.screen)
        environment = os.environ | {"TERM": "xterm", "HOME": os.path.abspath(home), "LC_ALL": "C"}
        for name in "NEREUS_HISTORY", "EUSRC", "EDITRC":
            environment.pop(name, None)
        self.pid, self.descriptor = pty.fork()
        if not self.pid:
            fcntl.ioctl(0, termios.TIOCSWINSZ, struct.pack("4H", ROWS, COLUMNS, 0, 0))
            os.execve(NEREUS, [NEREUS, *arguments], environment)

    def text(self):
        return "\n".join(line.rstrip() for line in self.screen.display).rstrip()

    def take_output(self):
        """False once the command has ended."""
        try:
            if select.select([self.descriptor], [], [], 0.1)[0]:
                self.stream.feed(os.read(self.descriptor, 65536))
        except OSError:
            return False
        return True

    def wait_until(self, condition, wish):
        deadline = time.monotonic() + PATIENCE / 3
        while not condition():
            if not self.take_output() or time.monotonic() > deadline:
                raise AssertionError(f"waited in vain for {wish}:\n{self.text()}")

    def expect(self, pattern):
        """Waits until the screen's text ends with the pattern."""
        self.wait_until(lambda: re.search(rf"(?:{pattern})\Z", self.text()), repr(pattern))

    def expect_cursor(self, column):
        self.wait_until(lambda: self.screen.cursor.x == column, f"column {column}")

    def type(self, keys, pattern=""):
        os.write(self.descriptor, keys.encode())
        self.expect(pattern)

    def wait(self):
        deadline = time.monotonic() + PATIENCE
        while self.take_output():
            assert time.monotonic() < deadline, f"the command does not end:\n{self.text()}"
        status, self.pid = os.waitpid(self.pid, 0)[1], 0
        return os.waitstatus_to_exitcode(status)

    def close(self):
        if self.pid:
            os.kill(self.pid, signal.SIGKILL)
            os.waitpid(self.pid, 0)
        os.close(self.descriptor)


@unittest.skipUnless(pyte, "needs the terminal emulator pyte")
class TerminalTest(unittest.TestCase):
    def setUp(self):
        self.start()

    def tearDown(self):
        if os.path.exists(".nereus_history"):
            os.remove(".nereus_history")

    def start(self, *arguments, home=".", prompt=r"nereus\$"):
        self.terminal = Terminal(arguments, home)
        self.addCleanup(self.terminal.close)
        self.terminal.expect(prompt)

    def enter(self, keys, answer):
        """Types an input, and waits for the answer and then the next prompt."""
        prompts = self.terminal.text().count("nereus$")
        self.terminal.type(keys + "\r")
        self.terminal.wait_until(lambda: self.terminal.text().count("nereus$") > prompts, "a prompt")
        self.terminal.expect(rf"(?:{answer})\nnereus\$")
