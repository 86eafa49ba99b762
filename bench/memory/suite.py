"""The collectors: pauses in a control loop, new-area against full collection, the barrier.

It needs two quiet processors and 3 GB of memory.
"""

import argparse
import shutil
from pathlib import Path

from kit import Bench, Goal, Table, ratio

HERE = Path(__file__).resolve().parent
TREE_DEPTH = 21  # about 100 MB
CYCLES = 200_000
EUSLISP = "EusLisp"


def measure(bench: Bench, collector: str, form: str) -> list[int]:
    bench.progress(f"{collector}: {form}")
    script = bench.scratch / "memory.l"
    script.write_text(f'(load "common.l") (load "cases.l") {form} (exit 0)\n')
    command = ["eusg"] if collector == EUSLISP else [str(bench.nereus), f"--gc={collector}"]
    return [int(number) for number in bench.execute([*command, script], HERE).result()]


def pauses(bench: Bench) -> list[Goal]:
    table = Table("A control loop, in microseconds", [
        "collector", "live MB", "collections", "worst cycle", "mean pause", "longest pause",
        "machine's own jitter"])
    cases = [("concurrent", 1), ("concurrent", 10), ("new-area", 1), ("stop", 1)]
    worst, mean = {}, {}
    for case in cases + [(EUSLISP, 1)] * bool(shutil.which("eusg")):
        collector, trees = case
        worst[case], collections, duration, longest, stops, stopped = measure(
            bench, collector, f"(control-loop {TREE_DEPTH} {trees} {trees * CYCLES})")
        mean[case] = ratio(stopped, stops)
        jitter = (measure(bench, collector, f"(jitter {duration})")[0]
                  if collector == "concurrent" else None)
        table.add(collector, 100 * trees, collections, worst[case], mean[case], longest or None, jitter)
    bench.report(table)
    return [Goal("control loop, concurrent: EusLisp's worst cycle over ours",
                 ratio(worst.get((EUSLISP, 1)), worst["concurrent", 1]), at_least=50),
            Goal("control loop, concurrent: worst cycle in ms", worst["concurrent", 1] / 1e3,
                 at_most=1),
            Goal("control loop, concurrent: mean pause beside 1,000 MB over that beside 100 MB",
                 ratio(mean["concurrent", 10], mean["concurrent", 1]), at_most=1)]


def new_area(bench: Bench) -> list[Goal]:
    full, new = measure(bench, "new-area", f"(collection-times {TREE_DEPTH})")
    bench.report(Table("A collection beside 100 MB of old data", ["mode", "microseconds"],
                       [["full", full], ["new area", new]]))
    table = Table("The trail's barrier", ["program", "ms without", "ms with", "cost in percent"])
    for name, form in ("a loop of stores", "(stores 100000)"), ("sorting", "(compute 100000)"):
        without, trailed = (measure(bench, collector, form)[0] for collector in ("stop", "new-area"))
        table.add(name, without / 1e3, trailed / 1e3, 100 * (trailed / without - 1))
    bench.report(table)
    return [Goal("a new-area collection is so many times as fast as a full one", ratio(full, new),
                 at_least=2.6)]


def goals(bench: Bench) -> list[Goal]:
    return pauses(bench) + new_area(bench)


def run(bench: Bench, _: argparse.Namespace) -> None:
    goals(bench)
