"""Runs a program to its end, and measures it."""

import argparse
import os
import select
import shlex
import signal
import subprocess
import tempfile
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

Command = Sequence[str | Path]


class Failure(Exception):
    """A benchmark cannot run, or gave a wrong value. The message is all that the user sees."""


@dataclass(frozen=True)
class Outcome:
    output: str
    errors: str
    seconds: float
    processor_seconds: float

    def result(self) -> list[str]:
        """The words that follow "@@" on the program's line of results."""
        for line in self.output.splitlines():
            if line.startswith("@@ "):
                return line.split()[1:]
        raise Failure(f"there was no result: {self.errors.strip()[-400:]}")


def count(text: str) -> int:
    """An argparse type for threads, runs and the like."""
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"wants a whole number from 1 up, got {text!r}")
    return int(text)


def read_figures(text: str) -> dict[str, int]:
    """Lines of "name: integer", as --stats writes them."""
    return {name: int(figure) for name, figure in (line.split(": ") for line in text.splitlines())}


def execute(command: Command, folder: Path, environment: Mapping[str, str],
            timeout: float) -> Outcome:
    words = [str(word) for word in command]
    with tempfile.TemporaryFile() as output, tempfile.TemporaryFile() as errors:
        start = time.perf_counter()
        try:
            process = subprocess.Popen(words, cwd=folder, env=environment, stdout=output,
                                       stderr=errors, stdin=subprocess.DEVNULL,
                                       start_new_session=True)
        except OSError as error:
            raise Failure(f"cannot run {words[0]}: {error.strerror}") from None
        ending, ended = os.pidfd_open(process.pid), False
        try:
            ended = bool(select.select([ending], [], [], timeout)[0])
            seconds = time.perf_counter() - start
        finally:
            os.close(ending)
            if not ended:
                os.killpg(process.pid, signal.SIGKILL)
            _, status, usage = os.wait4(process.pid, 0)
            process.returncode = os.waitstatus_to_exitcode(status)
        output.seek(0)
        errors.seek(0)
        outcome = Outcome(output.read().decode(errors="replace"),
                          errors.read().decode(errors="replace"), seconds,
                          usage.ru_utime + usage.ru_stime)
    if not ended:
        raise Failure(f"{shlex.join(words)} did not end in {timeout:g} s")
    if process.returncode != 0:
        how = (f"status {process.returncode}" if process.returncode > 0
               else f"signal {-process.returncode}")
        raise Failure(f"{shlex.join(words)} ended with {how}\n{outcome.errors[-600:]}".strip())
    return outcome
