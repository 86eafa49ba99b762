"""The EusLisp paper's table 1, and Multi-PSI's reachability map against two processes."""

import argparse
from pathlib import Path

from irteus.suite import EUSDIR
from kit import Bench, Table, count, goal_table
from multipsi.suite import RUNS, TARGETS, reach_goal

HERE = Path(__file__).parent
# The least and the most words of a cell, and the paper's shares of the requests and of their words.
ROWS = {"3": (3, 3, 48.4, 30.6), "6": (6, 6, 47.8, 60.5), "9 to 24": (9, 24, 3.7, 7.2),
        "39 and more": (39, 1 << 62, 0.01, 1.7)}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("part", nargs="?", choices=["requests", "reach"],
                        help="the counts do not depend on the load; the map wants two idle cores")
    parser.add_argument("--targets", type=count, default=TARGETS, help="of the map")
    parser.add_argument("--runs", type=count, default=RUNS, help="the median of so many counts")


def requests(bench: Bench, example: str, *options: str) -> dict[int, int]:
    """By the words of a cell."""
    bench.progress(f"counting the requests of {example}")
    numbers = [int(word) for word in bench.execute(
        [bench.nereus, *options, HERE / "requests.l", "(start-counting)",
         "(setq lisp::*eustop-argument* nil)", bench.root / example, "(print-requests)"]).result()]
    return dict(zip(numbers[::2], numbers[1::2]))


def share(amounts: dict[int, int], least: int, most: int) -> float:
    return 100 * sum(amount for size, amount in amounts.items() if least <= size <= most) / sum(
        amounts.values())


def report_requests(bench: Bench) -> None:
    programs = {"plan.l": requests(bench, "examples/plan.l")}
    if (EUSDIR / "irteus/irtmodel.l").exists():
        programs["reach.l"] = requests(bench, "examples/reach.l", "--irteus")
    words = [{size: size * number for size, number in counts.items()} for counts in programs.values()]
    table = Table("Table 1: requests by the size of a cell, %",
                  ["words in a cell", *(f"{what}, {source}" for what in ("requests", "memory")
                                        for source in ("paper", *programs))])
    for name, (least, most, paper_requests, paper_words) in ROWS.items():
        table.add(name, paper_requests, *(share(counts, least, most) for counts in programs.values()),
                  paper_words, *(share(amounts, least, most) for amounts in words))
    bench.report(table)


def run(bench: Bench, options: argparse.Namespace) -> None:
    if options.part != "reach":
        report_requests(bench)
    if options.part != "requests":
        bench.report(goal_table([reach_goal(bench, options.targets, options.runs)]))
