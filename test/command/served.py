"""The command with its viewer started, and a bare client of that."""

import re
import socket
import struct
import subprocess
import time
from urllib.parse import urlsplit

from harness import NEREUS, PATIENCE

SHAPE, LEGEND, FRAME, WINDOWS, ENDED = 2, 3, 4, 5, 6


def wait_for(condition, wish):
    """The first true value of the condition."""
    deadline = time.monotonic() + PATIENCE
    while not (value := condition()):
        assert time.monotonic() < deadline, f"waited in vain for {wish}"
        time.sleep(0.05)
    return value


class Program:
    """A REPL on pipes."""

    def __init__(self, *options, environment=None):
        self.process = subprocess.Popen([NEREUS, *options], stdin=subprocess.PIPE, stdout=subprocess.PIPE,
                                        stderr=subprocess.STDOUT, encoding="utf-8", env=environment)
        greeting = self.process.stdout.readline()
        found = re.search(r"http://\S+", greeting)
        assert found, greeting
        self.address = found[0]
        self.port, self.path = urlsplit(self.address).port, urlsplit(self.address).path

    def ask(self, form):
        """The printed value of a form. Anything else that it prints is passed over."""
        self.process.stdin.write(f'(progn (format t "~%=> ~s~%" {form}) nil)\n"done"\n')
        self.process.stdin.flush()
        lines = list(iter(lambda: self.process.stdout.readline() or '"done"\n', '"done"\n'))
        values = [line[3:-1] for line in lines if line.startswith("=> ")]
        assert values, "".join(lines)
        return values[0]

    def end(self):
        self.process.stdin.close()
        status = self.process.wait(PATIENCE)
        self.process.stdout.close()
        return status

    def send_request(self, path=None, method="GET", **headers):
        """The status, or 0 for none, and the open connection."""
        headers = {"Host": f"127.0.0.1:{self.port}"} | headers
        lines = [f"{method} {self.path if path is None else path} HTTP/1.1"]
        lines += [f"{name.replace('_', '-')}: {value}" for name, value in headers.items() if value]
        with socket.create_connection(("127.0.0.1", self.port), PATIENCE) as connection:
            stream = connection.makefile("rwb")
        stream.write("\r\n".join([*lines, "", ""]).encode())
        stream.flush()
        try:
            status = stream.readline().split()
            while stream.readline().strip():
                pass
        except ConnectionResetError:
            status = None
        return int(status[1]) if status else 0, stream

    def status_of(self, path=None, method="GET", **headers):
        status, stream = self.send_request(path, method, **headers)
        stream.close()
        return status


UPGRADE = {"Upgrade": "websocket", "Connection": "Upgrade", "Sec_WebSocket_Version": "13",
           "Sec_WebSocket_Key": "AAAAAAAAAAAAAAAAAAAAAA=="}


class Socket:
    def __init__(self, program):
        status, self.stream = program.send_request(program.path + "socket", **UPGRADE)
        assert status == 101, status

    def say(self, text, opcode=1):
        """With a mask of zeros."""
        length = bytes([128 + len(text)]) if len(text) < 126 else struct.pack(">BH", 254, len(text))
        self.stream.write(bytes([128 + opcode]) + length + bytes(4) + text.encode())
        self.stream.flush()

    def hear(self):
        """The records of the next message as (kind, contents), or None if the socket has closed."""
        try:
            head = self.stream.read(2)
        except ConnectionResetError:
            return None
        if len(head) < 2 or head[0] != 130:
            return None
        length = head[1] if head[1] < 126 else int.from_bytes(self.stream.read(2 if head[1] == 126 else 8), "big")
        message, records, at = self.stream.read(length), [], 0
        while at < length:
            kind, size = struct.unpack_from("<II", message, at)
            records.append((kind, message[at + 8:at + 8 + size]))
            at += 8 + size + -size % 4
        return records

    def next(self):
        self.say("next")
        return self.hear()

    def watch(self):
        """Asks for the newest window, and gives its first message."""
        self.say(f"show {int(dict(self.next())[WINDOWS].splitlines()[-1].split()[0])}")
        return self.next()
