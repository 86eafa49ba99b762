"""A controller: a 1 kHz loop beside a planner and beside plain C, a deadline, locked memory.

It needs two quiet processors, 3 GB of memory, and the right to SCHED_FIFO and to mlockall.
"""

import argparse
import math
import shutil
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from kit import Bench, Goal, Table, count, goal_table, line_plot, ratio
from kit.suites import load

HERE = Path(__file__).resolve().parent
PROGRAM = "bench/realtime/loop"
SECONDS = 60
HEAPS = {"100 MB": (1, 300), "1 GB": (10, 2000)}  # trees of 100 MB, and the heap in MB
TRIALS = 200
BUCKETS_PER_OCTAVE = 4


@dataclass(frozen=True)
class Loop:
    """Times are in microseconds, and sorted."""

    cycles: list[float]
    processor: list[float]
    waits: int
    faults: int


def read_loop(lines: Sequence[str]) -> Loop:
    cycles, processor, waits, faults = zip(*(map(int, line.split()) for line in lines))
    return Loop(sorted(time / 1e3 for time in cycles), sorted(time / 1e3 for time in processor),
                sum(waits), sum(faults))


def percentile(times: Sequence[float], share: float) -> float:
    return times[math.ceil(len(times) * share / 100) - 1]


def histogram(times: Sequence[float]) -> list[tuple[float, float]]:
    counts = Counter(math.floor(BUCKETS_PER_OCTAVE * math.log2(max(time, 1))) for time in times)
    return [(2**(bucket / BUCKETS_PER_OCTAVE), counts[bucket]) for bucket in sorted(counts)]


def euslisp_worst(bench: Bench) -> float | None:
    """The same law beside 100 MB, with no planner."""
    if not shutil.which("eusg"):
        return None
    memory = load("memory")
    return memory.measure(bench, memory.EUSLISP,
                          f"(control-loop {memory.TREE_DEPTH} 1 {memory.CYCLES})")[0]


def cycles(bench: Bench, seconds: int, heaps: Sequence[str]) -> list[Goal]:
    times = Table("A 1 kHz loop beside a planner, in microseconds", [
        "live", "loop", "median", "99.99th", "worst", "processor time, 99.99th",
        "processor time, worst", "waits", "page faults"])
    runs = Table("Those runs", ["live", "cycles", "SCHED_FIFO", "locked", "collections",
                                "planner's rounds", "planner's waits"])
    peer = euslisp_worst(bench)
    found, lines = [], {}
    for live in heaps:
        bench.progress(f"{seconds} s beside {live}")
        outcome = bench.execute([bench.build / PROGRAM, "cycles", *map(str, HEAPS[live]),
                                 str(seconds)], HERE, timeout=seconds + 300)
        real_time, locked, *counts = map(int, outcome.result())
        samples = outcome.output.splitlines()[1:]
        plain, lisp = read_loop(samples[0::2]), read_loop(samples[1::2])
        runs.add(live, len(lisp.cycles), *("yes" if on else "no" for on in (real_time, locked)),
                 *counts)
        for name, loop in ("C", plain), ("Lisp", lisp):
            times.add(live, name, percentile(loop.cycles, 50), percentile(loop.cycles, 99.99),
                      loop.cycles[-1], percentile(loop.processor, 99.99), loop.processor[-1],
                      loop.waits, loop.faults)
            lines[f"{name}, {live}"] = histogram(loop.cycles)
        found += [
            Goal(f"1 kHz beside {live}: 99.99th percentile less C's, in microseconds",
                 percentile(lisp.cycles, 99.99) - percentile(plain.cycles, 99.99), at_most=200),
            Goal(f"1 kHz beside {live}: the loop's waits", lisp.waits, at_most=0),
            Goal(f"1 kHz beside {live}: worst cycle over C's, or over a hundredth of EusLisp's",
                 ratio(lisp.cycles[-1], max(plain.cycles[-1], (peer or 0) / 100)), at_most=1)]
    times.add("100 MB", "EusLisp, no planner", None, None, peer, None, None, None, None)
    bench.report(times)
    bench.report(runs)
    bench.write("cycles.svg", line_plot(
        "How long cycles take, from when they are due", "microseconds", "cycles", lines,
        log_x=True, log_y=True, dashed=[name for name in lines if name.startswith("C")]))
    return found


def deadline(bench: Bench) -> list[Goal]:
    bench.progress("a law that never returns")
    real_time, *nanoseconds = map(int, bench.execute(
        [bench.build / PROGRAM, "deadline", str(TRIALS)]).result())
    plain, times = (sorted(time / 1e6 for time in nanoseconds[side::2]) for side in (0, 1))
    bench.report(Table("A deadline of 5 ms on a pinned thread", [
        "law", "calls", "SCHED_FIFO", "median ms", "longest ms"],
        [[law, len(each), "yes" if real_time else "no", percentile(each, 50), each[-1]]
         for law, each in (("C that watches the clock", plain), ("Lisp that never returns", times))]))
    return [Goal("a 5 ms deadline under SCHED_FIFO: the longest call in ms",
                 times[-1] if real_time else None, at_most=6)]


def locked_memory(bench: Bench) -> list[Goal]:
    bench.progress("a locked host")
    outcome, megabytes = bench.execute_weighed([bench.build / PROGRAM, "locked"])
    return [Goal("a locked host with a 32 MB heap and four threads: resident MB",
                 megabytes if outcome.result() == ["1"] else None, at_most=64)]


def goals(bench: Bench, seconds: int = SECONDS, heaps: Sequence[str] = tuple(HEAPS)) -> list[Goal]:
    bench.progress(f"building {PROGRAM}")
    bench.execute(["make", "-s", PROGRAM], bench.build)
    return cycles(bench, seconds, heaps) + deadline(bench) + locked_memory(bench)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--seconds", type=count, default=SECONDS,
                        help="for each size of live data (default: %(default)s)")
    parser.add_argument("--small", action="store_true", help="leave out the run beside 1 GB")


def run(bench: Bench, options: argparse.Namespace) -> None:
    bench.report(goal_table(goals(bench, options.seconds, list(HEAPS)[:1 if options.small else None])))
