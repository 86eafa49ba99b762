"""The PSI-III's tables 4 and 5, and the overhead of its heap trail."""

import argparse
from dataclasses import dataclass
from pathlib import Path

from kit import Bench, Table, bar_plot, count, line_plot, read_figures

HERE = Path(__file__).parent
MWORD = 1 << 20
TRAILED_WORDS = 4000  # the paper saw 3,000 to 5,000
PARTS = ("whole", "marking", "compaction")


@dataclass(frozen=True)
class Collection:
    mwords: float
    live: float  # in per cent
    marking: float
    compaction: float
    whole: float

    def rate(self, part: str) -> float:
        return getattr(self, part) / self.mwords


PAPER = {1: Collection(5.1, 68.1, 4.5, 6.2, 10.8), 2: Collection(1.8, 28.7, 0.55, 0.94, 1.53)}
PAPER_GAINS = {"whole": 2.6, "marking": 3.0, "compaction": 2.4}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--runs", type=count, default=3, help="take the least time of so many")


def statistics(bench: Bench, words: int, *jobs: str | Path) -> dict[str, int]:
    command = [bench.nereus, "--target=psi3", "--stats", f"--words={words}", *jobs]
    return read_figures(bench.execute(command).errors)


def collection(figures: dict[str, int], mode: int, unit: str, scale: float) -> Collection:
    words, live, marking, compaction = (figures[f"mode {mode} {name}"] for name in (
        "words", "live words", f"marking {unit}", f"compaction {unit}"))
    return Collection(words / MWORD, 100 * live / words, marking / scale, compaction / scale,
                      (marking + compaction) / scale)


def collect_both(bench: Bench, whole: Collection, new: Collection) -> dict[str, int]:
    """One collection of the whole heap, and then one of a new area above what survived."""
    def shape(area: Collection) -> str:
        return f"{round(area.mwords * MWORD)} {round(area.live * 10)}"

    return statistics(
        bench, 8 * MWORD, HERE / "tables.l",
        f"(null (setq *kept* (make-records {shape(whole)})))", "(collect-garbage 1)",
        f"(hang-records {shape(new)} {TRAILED_WORDS})", "(collect-garbage 2)")


def gains(both: dict[int, Collection]) -> dict[str, float]:
    return {part: both[1].rate(part) / both[2].rate(part) for part in PARTS}


def rebuild_tables(bench: Bench, runs: int) -> None:
    bench.progress("tables 4 and 5")
    results = [collect_both(bench, PAPER[1], PAPER[2]) for _ in range(runs)]
    least = {name: min(result[name] for result in results) for name in results[0]}
    steps = {mode: collection(least, mode, "steps", 1e6) for mode in PAPER}
    times = {mode: collection(least, mode, "nanoseconds", 1e6) for mode in PAPER}
    for mode, title in (1, "Table 4: the whole heap (mode 1)"), (2, "Table 5: the new area (mode 2)"):
        table = Table(title, ["", "paper (s)", "ours (million steps)", "ours (processor ms)"])
        sources = PAPER[mode], steps[mode], times[mode]
        for label, field in (("Mwords collected", "mwords"), ("live, %", "live"),
                             ("marking", "marking"), ("compaction", "compaction"), ("all", "whole")):
            table.add(label, *(getattr(source, field) for source in sources))
        table.add("all, for each Mword", *(source.rate("whole") for source in sources))
        bench.report(table)

    columns = {"paper, as stated": PAPER_GAINS, "paper, from its tables": gains(PAPER),
               "ours, in steps": gains(steps), "ours, in processor time": gains(times)}
    title = "How many times faster the new area is collected, word for word"
    table = Table(title, ["", *columns])
    groups = {part: {name: column[part] for name, column in columns.items()} for part in PARTS}
    for part, row in groups.items():
        table.add(part, *row.values())
    bench.report(table)
    bench.write("gains.svg", bar_plot(title, "times", groups))


def vary_live_share(bench: Bench) -> None:
    series: dict[str, list[tuple[float, float]]] = {part: [] for part in PARTS}
    for share in 5, 20, 35, 50, 65, 80, 95:
        bench.progress(f"a heap with {share} % alive")
        figures = statistics(bench, MWORD, HERE / "tables.l",
                             f"(null (setq *kept* (make-records {MWORD // 2} {share * 10})))",
                             "(collect-garbage 1)")
        result = collection(figures, 1, "steps", MWORD)
        for part, points in series.items():
            points.append((result.live, result.rate(part)))
    bench.write("live-share.svg", line_plot("The cost of a collection", "live words, %",
                                            "steps for each word collected", series))


def measure_trail(bench: Bench) -> None:
    bench.progress("the trail's overhead")
    figures = statistics(bench, 65536, HERE / "compiler.l")
    table = Table("The heap trail", ["", "paper", "ours"])
    table.add("steps that it adds to a compiler, %", 0.5,
              100 * figures["trail steps"] / figures["program steps"])
    bench.report(table)


def run(bench: Bench, options: argparse.Namespace) -> None:
    rebuild_tables(bench, options.runs)
    vary_live_share(bench)
    measure_trail(bench)
