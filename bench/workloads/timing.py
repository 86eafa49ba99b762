"""Times workloads in rounds, so that a change in the machine's mood falls on all systems alike."""

import sys
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict, dataclass
from pathlib import Path

from kit import Bench, Failure, ratio

from .systems import VALUES, System

ENOUGH_SECONDS = 2.0  # a case that has run for so long is not repeated


@dataclass(frozen=True)
class Case:
    workload: str
    system: System
    threads: int = 1
    processes: int = 1  # that run side by side; the slowest counts

    def __str__(self) -> str:
        how = (f"{self.processes} processes" if self.processes > 1
               else f"{self.threads} thread{'s' * (self.threads > 1)}")
        return f"{self.workload}, {self.system.title}, {how}"


@dataclass(frozen=True)
class Run:
    seconds: float
    paused_seconds: float  # known for Nereus only
    peak_megabytes: float
    value: int


def run_process(bench: Bench, case: Case, command: Sequence[str | Path], folder: Path) -> Run:
    outcome, peak = bench.execute_weighed(command, folder)
    elapsed, paused, *values = outcome.result()
    wanted = VALUES[case.workload]
    if len(values) != case.threads or not all(
            value.isdecimal() and wanted in (None, int(value)) for value in values):
        raise Failure(f"the value should be {wanted or 'a count'}, got {' '.join(values)[:200]}")
    return Run(int(elapsed) / 1e6, int(paused) / 1e6, peak, int(values[0]))


def run_once(bench: Bench, case: Case) -> Run:
    folder = bench.scratch / case.system.key
    folder.mkdir(exist_ok=True)
    command = case.system.prepare(bench, folder, case.workload, case.threads)
    with ThreadPoolExecutor() as pool:
        others = [pool.submit(run_process, bench, case, command, folder)
                  for _ in range(case.processes - 1)]
        runs = [run_process(bench, case, command, folder), *(other.result() for other in others)]
    return max(runs, key=lambda run: run.seconds)


class Timings:
    """A failure of Nereus ends the suite. That of a peer is told, and leaves a gap."""

    def __init__(self, bench: Bench, cases: Sequence[Case], rounds: int) -> None:
        self.runs: dict[Case, list[Run]] = {
            case: [] for case in cases
            if case.system.is_installed() and case.system.can_run(case.workload, case.threads)}
        self.failed: set[Case] = set()
        for workload in dict.fromkeys(case.workload for case in self.runs):
            for turn in range(rounds):
                for number, (case, runs) in enumerate(self.runs.items(), 1):
                    if (case.workload == workload and case not in self.failed
                            and sum(run.seconds for run in runs) < ENOUGH_SECONDS):
                        bench.progress(f"{number}/{len(self.runs)}, round {turn + 1}: {case}")
                        self.add_run(bench, case)

    def add_run(self, bench: Bench, case: Case) -> None:
        try:
            self.runs[case].append(run_once(bench, case))
        except Failure as failure:
            if case.system.is_ours():
                raise Failure(f"{case}: {failure}") from None
            bench.clear_progress()
            print(f"bench: {case}: {failure}", file=sys.stderr)
            self.failed.add(case)

    def best(self, case: Case) -> Run | None:
        runs = [] if case in self.failed else self.runs.get(case, [])
        return min(runs, key=lambda run: run.seconds, default=None)

    def seconds(self, workload: str, system: System, threads: int = 1) -> float | None:
        run = self.best(Case(workload, system, threads))
        return run.seconds if run else None

    def peak(self, workload: str, system: System, threads: int = 1) -> float | None:
        runs = self.runs.get(Case(workload, system, threads), [])
        return max((run.peak_megabytes for run in runs), default=None)

    def gain(self, workload: str, system: System, threads: int) -> float | None:
        """How many times one thread's work gets done in one thread's time."""
        share = ratio(self.seconds(workload, system), self.seconds(workload, system, threads))
        return share and threads * share

    def records(self) -> list[dict[str, object]]:
        return [{"workload": case.workload, "system": case.system.title, "threads": case.threads,
                 "processes": case.processes, "failed": case in self.failed,
                 "runs": [asdict(run) for run in runs]}
                for case, runs in self.runs.items()]
