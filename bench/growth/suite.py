"""How time grows with size: many variables, tags, methods and packages, and errors at depth."""

import argparse
from pathlib import Path

from kit import Bench, Goal, Table, ratio

HERE = Path(__file__).resolve().parent
CASES = ["undefined-calls", "ignored-errors", "tags", "packages", "sequential-variables",
         "methods-of-one-class"]
SIZES = 4000, 40000
RUNS = 3


def seconds(bench: Bench, case: str, size: int) -> float:
    command = [bench.nereus, HERE / "sizes.l", f"(measure '{case} {size})"]
    return min(int(bench.execute(command).result()[0]) for _ in range(RUNS)) / 1e6


def goals(bench: Bench) -> list[Goal]:
    times = {case: [seconds(bench, case, size) for size in SIZES] for case in CASES}
    bench.report(Table("Processor seconds by size", ["case", *(f"{size:,}" for size in SIZES), "ratio"],
                       [[case, small, large, ratio(large, small)] for case, (small, large) in times.items()]))
    # Ten would be exact proportion, and a hundred the square. The larger size misses more caches.
    return [Goal(f"{case}: time at ten times the size", ratio(large, small), at_most=25)
            for case, (small, large) in times.items()]


def run(bench: Bench, _: argparse.Namespace) -> None:
    goals(bench)
