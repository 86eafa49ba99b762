"""One run of a suite: where things are, its progress, and the files that it leaves."""

import json
import os
import shutil
import sys
import tempfile
import time
from collections.abc import Mapping
from dataclasses import asdict
from pathlib import Path

from . import machine
from .process import Command, Outcome, execute
from .table import Table

ROOT = Path(__file__).resolve().parents[2]


class Bench:
    """On leaving, even by a failure, it writes results.md and results.json to the output folder."""

    def __init__(self, build: Path, output: Path) -> None:
        self.root = ROOT
        self.build = build
        self.nereus = build / "nereus"
        self.output = output
        self.machine = machine.describe()
        self.tables: list[Table] = []
        self.data: dict[str, object] = {}  # goes into results.json
        self.start = time.monotonic()
        output.mkdir(parents=True, exist_ok=True)
        self.scratch = Path(tempfile.mkdtemp(prefix="nereus-bench-"))

    def __enter__(self) -> "Bench":
        if os.getloadavg()[0] > machine.processors():
            print("bench: this machine is busy, so times will be noisy", file=sys.stderr)
        return self

    def __exit__(self, *_: object) -> None:
        self.clear_progress()
        shutil.rmtree(self.scratch, ignore_errors=True)
        if self.tables or self.data:
            self.write("results.md", "\n".join(f"## {table.title}\n\n{table.markdown()}\n"
                                               for table in self.tables))
            results = {"machine": self.machine, **self.data,
                       "tables": [asdict(table) for table in self.tables]}
            self.write("results.json", json.dumps(results, indent=1) + "\n")
            print(f"\nThe results are in {self.output}")

    def progress(self, doing: str) -> None:
        """Says what runs now. On a terminal, each line replaces the last."""
        line = f"[{time.monotonic() - self.start:3.0f} s] {doing}"
        if sys.stderr.isatty():
            line = line[:shutil.get_terminal_size().columns - 1]
            print(f"\r\033[K{line}", end="", file=sys.stderr, flush=True)
        else:
            print(line, file=sys.stderr, flush=True)

    def clear_progress(self) -> None:
        if sys.stderr.isatty():
            print("\r\033[K", end="", file=sys.stderr, flush=True)

    def execute(self, command: Command, folder: Path | None = None, *, timeout: float = 300,
                environment: Mapping[str, str] | None = None) -> Outcome:
        """Runs a command, by default in the scratch folder. Raises Failure unless it succeeds."""
        variables = {**os.environ, "XDG_CACHE_HOME": str(self.scratch / "cache"),
                     "NEREUS_NO_NATIVE": "1",  # a suite that wants the default says --auto-native
                     **(environment or {})}
        return execute(command, folder or self.scratch, variables, timeout)

    def execute_weighed(self, command: Command, folder: Path | None = None) -> tuple[Outcome, float]:
        """Also gives the peak of resident memory in MB. Linux would count Python's own memory into
        that of its child, so the small GNU time stands between them."""
        with tempfile.NamedTemporaryFile(dir=self.scratch) as record:
            outcome = self.execute(["time", "--format=%M", f"--output={record.name}", *command], folder)
            return outcome, int(record.read()) * 1024 / 1e6

    def report(self, table: Table) -> None:
        self.clear_progress()
        print(f"\n{table.title}\n\n{table.markdown()}", flush=True)
        self.tables.append(table)

    def write(self, name: str, text: str) -> None:
        (self.output / name).write_text(text, encoding="utf-8")
