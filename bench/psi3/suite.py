"""The PSI-III's tables 1, 2, 4 and 5, its shares of garbage, and the overhead of its heap trail."""

import argparse
from dataclasses import dataclass
from pathlib import Path
from statistics import linear_regression

from kit import Bench, Table, bar_plot, line_plot, read_figures

HERE = Path(__file__).parent
MWORD = 1 << 20
PARTS = ("whole", "marking", "compaction")

Figures = dict[str, int]
Series = dict[str, list[tuple[float, float]]]  # for each part: live shares, and steps for each word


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
PHASES = {1: "loading mode 1", 2: "parsing mode 2"}


def part_of(figures: Figures, prefix: str) -> Figures:
    return {name.removeprefix(f"{prefix} "): figure for name, figure in figures.items()
            if name.startswith(prefix)}


def run_session(bench: Bench) -> Figures:
    bench.progress("loading a system, parsing and developing")
    sizes = " ".join(str(round(area.mwords * MWORD)) for area in PAPER.values())
    return read_figures(bench.execute([bench.nereus, HERE / "session.l", f"(main {sizes})", "--",
                                       HERE / "compiler.l", HERE / "parser.l"]).output)


def collection(tally: Figures, unit: str, scale: float) -> Collection:
    words, live, marking, compaction = (tally[name] for name in (
        "words", "live words", f"marking {unit}", f"compaction {unit}"))
    return Collection(words / MWORD, 100 * live / words, marking / scale, compaction / scale,
                      (marking + compaction) / scale)


def shares(*counts: float) -> list[float]:
    return [100 * count / sum(counts) for count in counts]


def report_development(bench: Bench, session: Figures) -> None:
    """The paper took these from whole collections on the PSI-II, while programmers worked."""
    tally = part_of(session, "developing mode 1")
    before, after = (shares(tally["system words"], tally[f"{live}words"],
                            tally[f"{live}global stack words"], tally["local stack words"])
                     for live in ("", "live "))
    bench.report(Table("Table 1: the areas' shares of the memory in use, %",
                       ["area", "paper, before", "ours, before", "paper, after", "ours, after"],
                       [list(row) for row in zip(["system", "heap", "global stacks", "local stacks"],
                                                 [14.74, 85.04, 0.14, 0.06], before,
                                                 [12.74, 87.13, 0.03, 0.08], after)]))
    stacks = tally["stack compaction steps"]
    parts = shares(tally["marking steps"], tally["compaction steps"] - stacks, stacks)
    bench.report(Table("Table 2: the parts of a whole collection, %",
                       ["part", "paper, as stated", "paper, from its seconds", "ours"],
                       [list(row) for row in zip(["marking", "heap compaction", "stack compaction"],
                                                 [40, 45, 15], shares(10, 15, 1), parts)]))
    old, live_old = tally["old words"], tally["live old words"]
    table = Table("Garbage and the heap trail", ["", "paper", "ours"])
    table.add("garbage in the old area, %", 11.3, 100 * (1 - live_old / old))
    table.add("garbage in the new area, %", 68.4,
              100 * (1 - (tally["live words"] - live_old) / (tally["words"] - old)))
    table.add("entries of the parser's trail", "3,000 to 5,000", session["parsing trail"])
    table.add("entries of the compiler's trail", None, session["developing trail"])
    table.add("steps that the trail adds to the compiler, %", 0.5,
              100 * session["developing trail steps"] / session["developing program steps"])
    bench.report(table)


def gains(both: dict[int, Collection]) -> dict[str, float]:
    return {part: both[1].rate(part) / both[2].rate(part) for part in PARTS}


def gain_at_the_papers_shares(points: list[tuple[float, float]]) -> float:
    slope, all_dead = linear_regression(*zip(*points))
    return (all_dead + slope * PAPER[1].live) / (all_dead + slope * PAPER[2].live)


def report_collections(bench: Bench, session: Figures, series: Series) -> None:
    steps, times = ({mode: collection(part_of(session, phase), unit, 1e6)
                     for mode, phase in PHASES.items()} for unit in ("steps", "nanoseconds"))
    for mode, title in (1, "Table 4: the whole heap (mode 1)"), (2, "Table 5: the new area (mode 2)"):
        table = Table(title, ["", "paper (s)", "ours (million steps)", "ours (processor ms)"])
        sources = PAPER[mode], steps[mode], times[mode]
        for label, field in (("Mwords collected", "mwords"), ("live, %", "live"),
                             ("marking", "marking"), ("compaction", "compaction"), ("all", "whole")):
            table.add(label, *(getattr(source, field) for source in sources))
        table.add("all, for each Mword", *(source.rate("whole") for source in sources))
        bench.report(table)

    columns = {"paper, as stated": PAPER_GAINS, "paper, from its tables": gains(PAPER),
               "ours, in steps": gains(steps), "ours, in processor time": gains(times),
               "in steps, at the paper's live shares":
                   {part: gain_at_the_papers_shares(series[part]) for part in PARTS}}
    title = "How many times faster the new area is collected, word for word"
    table = Table(title, ["", *columns])
    groups = {part: {name: column[part] for name, column in columns.items()} for part in PARTS}
    for part, row in groups.items():
        table.add(part, *row.values())
    bench.report(table)
    bench.write("gains.svg", bar_plot(title, "times", groups))


def dead_word_cost(points: list[tuple[float, float]]) -> float:
    """In per cent of a live word's, from the cost for each word at several live shares."""
    slope, all_dead = linear_regression(*zip(*points))
    return 100 * all_dead / (all_dead + 100 * slope)


def vary_live_share(bench: Bench) -> Series:
    series: Series = {part: [] for part in PARTS}
    for share in 5, 20, 35, 50, 65, 80, 95:
        bench.progress(f"a heap with {share} % alive")
        figures = read_figures(bench.execute(
            [bench.nereus, "--target=psi3", "--stats", HERE / "records.l",
             f"(make-records {MWORD // 4} {share * 10})", "(collect-garbage 1)"]).errors)
        result = collection(part_of(figures, "mode 1"), "steps", MWORD)
        for part, points in series.items():
            points.append((result.live, result.rate(part)))
    bench.write("live-share.svg", line_plot("The cost of a collection", "live words, %",
                                            "steps for each word collected", series))
    paper = [(area.live, area.rate("compaction")) for area in PAPER.values()]
    bench.report(Table("A dead word's cost in compaction, in % of a live one's",
                       ["paper, from its tables", "ours"],
                       [[dead_word_cost(paper), dead_word_cost(series["compaction"])]]))
    return series


def run(bench: Bench, _: argparse.Namespace) -> None:
    session = run_session(bench)
    report_development(bench, session)
    report_collections(bench, session, vary_live_share(bench))
