"""The EusLisp paper's figure 4: gain by threads under both allocators, and the collector's share.

    ./dev bench figure4                  the paper's six benchmarks, on 1 to 16 threads
    ./dev bench figure4 copy-seq 2 4     this one, on so many
"""

import argparse
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

from kit import Bench, Goal, Table, count, line_plot, ratio
from kit.machine import processors
from workloads.suite import PAPER, split_words
from workloads.systems import BYTECODE, NATIVE, VALUES, EusLisp
from workloads.timing import Case, Timings

Programs = Mapping[str, tuple[str, EusLisp]]
PROGRAMS: Programs = {
    "compfib": ("fib", NATIVE), "intfib": ("fib", BYTECODE),
    **{name: (name, BYTECODE) for name, value in VALUES.items() if name != "fib" and value}}
PAPER_NAMES = ["compfib", "intfib", *PAPER[1:]]
CROWD = 32


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("words", nargs="*", metavar="NAME|THREADS",
                        help=f"the names are {', '.join(PROGRAMS)}")
    parser.add_argument("--runs", type=count, default=3, help="the best of so many counts")


def under_one_mutex(system: EusLisp) -> EusLisp:
    return replace(system, title=f"{system.title}, --alloc=global", flags=("--alloc=global",))


def panel(bench: Bench, file: str, title: str, unit: str, programs: Programs, counts: Sequence[int],
          figure: Callable[[Case], float | None]) -> None:
    rows = {name: [figure(Case(*program, threads)) for threads in counts]
            for name, program in programs.items()}
    bench.report(Table(title, ["threads", *map(str, counts)],
                       [[name, *row] for name, row in rows.items()]))
    lines = {name: [(threads, value) for threads, value in zip(counts, row) if value is not None]
             for name, row in rows.items()}
    if unit == "gain":
        lines["ideal"] = [(threads, min(threads, processors())) for threads in counts]
    bench.write(file, line_plot(title, f"threads, on {processors()} processors", unit, lines,
                                log_x=True, dashed=["ideal"]))


def draw(bench: Bench, names: Sequence[str], counts: Sequence[int], runs: int) -> None:
    local = {name: PROGRAMS[name] for name in names}
    locked = {name: (workload, under_one_mutex(system)) for name, (workload, system) in local.items()}
    timings = Timings(bench, [Case(*programs[name], threads) for name in names for threads in counts
                              for programs in (locked, local)], runs)
    bench.data["figure4"] = timings.records()

    def gain(case: Case) -> float | None:
        return timings.gain(case.workload, case.system, case.threads)

    def share(case: Case) -> float | None:
        best = timings.best(case)
        return ratio(100 * best.paused_seconds, best.seconds) if best else None

    panel(bench, "figure4a.svg", "(a) Gain with one mutex around allocation", "gain", locked, counts,
          gain)
    panel(bench, "figure4b.svg", "(b) Gain with local bases", "gain", local, counts, gain)
    panel(bench, "figure4c.svg", "(c) The collector's share of the time, with local bases", "percent",
          local, counts, share)


def run(bench: Bench, options: argparse.Namespace) -> None:
    names, counts = split_words(options.words, list(PROGRAMS))
    draw(bench, names or PAPER_NAMES, sorted({1, *(counts or [2, 4, 8, 16])}), options.runs)


def goals(bench: Bench) -> list[Goal]:
    draw(bench, PAPER_NAMES, [1, 2, 4], runs=2)
    names = [name for name, value in VALUES.items() if value and name != "float-loop"]
    pairs = Timings(bench, [Case(name, BYTECODE, threads, processes) for name in names
                            for threads, processes in ((1, 1), (2, 1), (1, 2))], 15)
    crowds = Timings(bench, [Case(name, BYTECODE, CROWD) for name in names], 2)
    bench.data["gains"] = pairs.records() + crowds.records()

    def gain_apart(name: str) -> float | None:
        apart = pairs.best(Case(name, BYTECODE, processes=2))
        return ratio(pairs.seconds(name, BYTECODE), apart and apart.seconds / 2)

    bench.report(Table("Gain of two threads, beside that of two processes",
                       ["workload", "threads", "processes"],
                       [[name, pairs.gain(name, BYTECODE, 2), gain_apart(name)] for name in names]))

    def kept(name: str) -> float | None:
        share = ratio(pairs.seconds(name, BYTECODE, 2), crowds.seconds(name, BYTECODE, CROWD))
        return share and share * CROWD / 2

    return [*(Goal(f"{name}: gain on two threads", pairs.gain(name, BYTECODE, 2), at_least=1.7)
              for name in names),
            *(Goal(f"{name}: throughput of {CROWD} threads over that of two", kept(name), at_least=0.7)
              for name in names)]
