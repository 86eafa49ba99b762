"""What the tests of nodes as processes share. All of them stay on loopback."""

import os
import select
import signal
import socket
import struct
import subprocess
import sys
import tempfile
import time
import unittest
import warnings
import xmlrpc.client
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "command"))
from harness import NEREUS, ROOT, main  # noqa: E402, F401

PATIENCE = 60  # seconds; reached only by a test that fails
PEERS = Path(os.environ["ROS_CASE_PEERS"])
OBEY = "(do ((form (read t nil nil) (read t nil nil))) ((null form)) (print (eval form)) (finish-output))"
socket.setdefaulttimeout(PATIENCE)


def eventually(function):
    deadline = time.monotonic() + PATIENCE
    while not (value := function()):
        assert time.monotonic() < deadline, "it has not happened in time"
        time.sleep(0.02)
    return value


def master(uri=None):
    return xmlrpc.client.ServerProxy(uri or os.environ["ROS_MASTER_URI"])


def counted(data):
    return struct.pack("<I", len(data)) + data


def header(**entries):
    return counted(b"".join(counted(f"{key}={value}".encode()) for key, value in entries.items()))


def receive(connection):
    """One frame's body, or None if the peer has closed the connection."""
    try:
        size = connection.recv(4, socket.MSG_WAITALL)
        body = bytearray()
        while size and len(body) < struct.unpack("<I", size)[0]:
            body += connection.recv(struct.unpack("<I", size)[0] - len(body)) or sys.exit("cut short")
    except ConnectionResetError:
        return None
    return bytes(body) if size else None


class Process:
    """One whose lines of output can be awaited, and whose standard error goes to a file."""

    def __init__(self, command, **variables):
        self.errors = tempfile.NamedTemporaryFile()
        self.process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE,
                                        stderr=self.errors, env=os.environ | variables, bufsize=0)

    def log(self):
        return Path(self.errors.name).read_text(errors="replace")

    def await_log(self, text):
        eventually(lambda: text in self.log() or self.process.poll() is not None)
        assert text in self.log(), self.log()

    def tell(self, form):
        self.process.stdin.write(f"{form}\n".encode())

    def line(self):
        assert select.select([self.process.stdout], [], [], PATIENCE)[0], self.log()
        line = self.process.stdout.readline()
        assert line, self.log()
        return line.decode().rstrip("\n")

    def finish(self):
        """Ends its input, and gives its exit status."""
        self.process.stdin.close()
        return self.process.wait(PATIENCE)

    def stop(self):
        self.process.send_signal(signal.SIGCONT)
        self.process.send_signal(signal.SIGINT)
        try:
            self.finish()
        finally:
            self.process.kill()
            self.process.stdout.close()
        log = self.log()
        self.errors.close()
        assert "Sanitizer" not in log and "runtime error" not in log, log


class Node(Process):
    """A Nereus that evaluates the forms that it is given, and does not spin by itself."""

    def __init__(self, name, **variables):
        self.name = f"/{name}"
        super().__init__([NEREUS, "--ros", f'(ros::roseus "{name}" :anonymous nil)', OBEY], **variables)

    def ask(self, *forms):
        self.tell(f"(progn {' '.join(forms)})")
        return self.line()

    def spin_until(self, test):
        return eventually(lambda: (value := self.ask("(ros::spin-once)", test)) != "nil" and value)

    def uri(self):
        return master().lookupNode("/test", self.name)[2]


class Test(unittest.TestCase):
    def setUp(self):
        warnings.simplefilter("ignore", ResourceWarning)  # of xmlrpc.client, which keeps its sockets

    def own(self, process):
        self.addCleanup(process.stop)
        return process

    def node(self, name=None, **variables):
        node = self.own(Node(name or self.id().rpartition(".")[2][5:45], **variables))
        self.assertEqual(node.ask("(ros::ok)"), "t")
        return node
