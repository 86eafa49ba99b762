"""The EusLisp paper's benchmarks and others, beside the installed peers.

    ./dev bench                        all of them, on one thread
    ./dev bench compfib trees 1 2 8    these, on so many threads
"""

import argparse
from collections.abc import Callable, Sequence

from kit import Bench, Failure, Goal, Table, bar_plot, count, ratio
from kit.table import Cell

from .systems import (BYTECODE, COMPILED, INTERPRETED, LUA, LUAJIT, NATIVE, PLAIN_C, SBCL, SYSTEMS,
                      VALUES, System)
from .timing import Case, Timings

# The paper's names for fib.
PARTS = {"intfib": [BYTECODE, INTERPRETED, LUA], "compfib": [NATIVE, COMPILED, SBCL, LUAJIT, PLAIN_C]}
PAPER = ["fib", "inner-prod", "list-replace", "copy-seq", "body-intcheck"]

# How many times as fast as a peer a workload is to be.
SPEED_GOALS = [
    ("fib", BYTECODE, INTERPRETED, 7), ("fib", BYTECODE, LUA, 1),
    ("fib", NATIVE, COMPILED, 6), ("fib", NATIVE, SBCL, 1),
    ("inner-prod", BYTECODE, COMPILED, 4), ("list-replace", BYTECODE, COMPILED, 2.5),
    ("copy-seq", BYTECODE, COMPILED, 15), ("body-intcheck", BYTECODE, COMPILED, 12),
    ("make-cube", BYTECODE, COMPILED, 8), ("kinematics", BYTECODE, COMPILED, 3),
    ("kinematics", NATIVE, COMPILED, 6), ("send", NATIVE, COMPILED, 3),
    ("trees", NATIVE, COMPILED, 5), ("trees", NATIVE, SBCL, 1),
    ("fib", BYTECODE, COMPILED, 1), ("send", BYTECODE, COMPILED, 1),
    ("trees", BYTECODE, COMPILED, 1), ("control-loop", BYTECODE, COMPILED, 1),
]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("words", nargs="*", metavar="NAME|THREADS",
                        help=f"the names are {', '.join([*PARTS, *VALUES])}")
    parser.add_argument("--systems", type=choose_systems, default=SYSTEMS, metavar="A,B",
                        help=f"some of {', '.join(system.key for system in SYSTEMS)}")
    parser.add_argument("--runs", type=count, default=3, help="the best of so many counts")


def choose_systems(text: str) -> list[System]:
    known = {system.key: system for system in SYSTEMS}
    for key in text.split(","):
        if key not in known:
            raise argparse.ArgumentTypeError(f"{key!r} is none of {', '.join(known)}")
        if not known[key].is_installed():
            raise argparse.ArgumentTypeError(f"{key} needs {known[key].program}, which is missing")
    return [known[key] for key in text.split(",")]


def split_words(words: Sequence[str], known: Sequence[str]) -> tuple[list[str], list[int]]:
    """The names and the counts of threads."""
    counts = {word: int(word) for word in words if word.isdecimal() and int(word) > 0}
    names = [word for word in words if word not in counts]
    for name in names:
        if name not in known:
            raise Failure(f"{name!r} is no suite, no count of threads, and none of {', '.join(known)}")
    return list(dict.fromkeys(names)), sorted(set(counts.values()))


def grid(title: str, timings: Timings, figure: Callable[[Case], Cell]) -> Table:
    """A row for each workload and count of threads, and a column for each system."""
    systems = [system for system in SYSTEMS if any(case.system == system for case in timings.runs)]
    table = Table(title, ["workload", *(system.title for system in systems)])
    for workload, threads in dict.fromkeys((case.workload, case.threads) for case in timings.runs):
        cases = [Case(workload, system, threads) for system in systems]
        cells = ["failed" if case in timings.failed else figure(case) for case in cases]
        if any(cell is not None for cell in cells):
            table.add(workload if threads == 1 else f"{workload}, {threads} threads", *cells)
    return table


def losses(timings: Timings) -> Table:
    table = Table("Where a peer wins: so many times as fast as Nereus",
                  ["workload", "peer", "as bytecode", "as native code"])
    for case in timings.runs:
        if case.threads == 1 and not case.system.is_ours():
            leads = [ratio(timings.seconds(case.workload, ours),
                           timings.seconds(case.workload, case.system)) for ours in (BYTECODE, NATIVE)]
            if any(lead and lead > 1 for lead in leads):
                table.add(case.workload, case.system.title, *leads)
    return table


def plot(table: Table, unit: str) -> str:
    return bar_plot(table.title, unit, {
        str(name): {system: cell for system, cell in zip(table.columns[1:], cells)
                    if isinstance(cell, float)} for name, *cells in table.rows}, log=True)


def measure(bench: Bench, cases: Sequence[Case], runs: int) -> Timings:
    timings = Timings(bench, cases, runs)
    if not timings.runs:
        raise Failure("none of those systems can run those workloads on so many threads")
    bench.data["workloads"] = timings.records()
    times = grid("Seconds", timings,
                 lambda case: timings.seconds(case.workload, case.system, case.threads))
    gains = grid("Gain over one thread", timings, lambda case: None if case.threads == 1
                 else timings.gain(case.workload, case.system, case.threads))
    peaks = grid("Peak memory in MB", timings,
                 lambda case: timings.peak(case.workload, case.system, case.threads))
    for table in times, gains, losses(timings), peaks:
        if table.rows:
            bench.report(table)
    bench.write("times.svg", plot(times, "seconds"))
    bench.write("peak-memory.svg", plot(peaks, "MB"))
    return timings


def run(bench: Bench, options: argparse.Namespace) -> None:
    names, counts = split_words(options.words, [*PARTS, *VALUES])
    measure(bench, [Case("fib" if name in PARTS else name, system, threads)
                    for name in names or VALUES for threads in counts or [1]
                    for system in options.systems if system in PARTS.get(name, SYSTEMS)],
            options.runs)


def goals(bench: Bench) -> list[Goal]:
    # EusLisp's interpreter would take half a minute over the later workloads.
    timings = measure(bench, [Case(name, system) for name in VALUES for system in SYSTEMS
                              if system != INTERPRETED or name in PAPER], runs=7)
    return [
        *(Goal(f"{name}: {ours.title} is so many times as fast as {peer.title}",
               ratio(timings.seconds(name, peer), timings.seconds(name, ours)), at_least=least)
          for name, ours, peer, least in SPEED_GOALS),
        Goal("float-loop: Nereus native's time over C's", at_most=1.5, measured=ratio(
            timings.seconds("float-loop", NATIVE), timings.seconds("float-loop", PLAIN_C))),
        *(Goal(f"{name}: peak memory over compiled EusLisp's",
               ratio(timings.peak(name, BYTECODE), timings.peak(name, COMPILED)), at_most=2)
          for name in ("trees", "control-loop")),
    ]
