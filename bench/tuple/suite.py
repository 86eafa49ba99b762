"""Figures 4 to 7 of the TUPLE paper in emulated time, and PE functions against bytecode."""

import argparse
from collections import defaultdict
from statistics import median

from kit import Bench, Goal, Table, goal_table, line_plot

Curve = tuple[str, str]  # a kind of heap, and a collector
Times = dict[Curve, dict[int, tuple[int, int]]]  # by calls: the whole time, and the FE's share

CALLS = "calls of bs-add"
FIGURES: dict[int, tuple[str, dict[str, Curve]]] = {
    4: ("parallel marking", {"sequential": ("plain", "sequential"), "parallel": ("plain", "scan")}),
    5: ("buffering, no FE objects on the PEs",
        {"no buffering": ("plain", "unbuffered"), "buffering": ("plain", "scan")}),
    6: ("buffering, an FE symbol in each node",
        {"a: buffering": ("distinct", "scan"), "b: no buffering": ("distinct", "unbuffered"),
         "c: buffering, one symbol": ("same", "scan")}),
    7: ("scanning and recursion",
        {"a: recursion": ("all", "recursive"), "b: scan": ("all", "scan"),
         "c: recursion, PE 0": ("one", "recursive"), "d: scan, PE 0": ("one", "scan")}),
}


def run_on_tuple(bench: Bench, *jobs: str) -> list[list[str]]:
    words = [job if job.startswith("(") else str(bench.root / job) for job in jobs]
    output = bench.execute([str(bench.nereus), "--target=tuple", *words]).output
    return [line.split() for line in output.splitlines()]


def collection_times(bench: Bench) -> Times:
    bench.progress("growing and collecting search trees")
    times: Times = defaultdict(dict)
    for heap, collector, calls, whole, front in run_on_tuple(
            bench, "examples/tuple/search-tree.l", "bench/tuple/figures.l", "(main)"):
        times[heap, collector][int(calls)] = int(whole), int(front)
    return times


def draw(bench: Bench, times: Times) -> None:
    """The FE's share is the same for all curves of figure 7, and would hide their differences."""
    for number, (title, curves) in FIGURES.items():
        back_end_only = number == 7
        series = {name: [(calls, (whole - front * back_end_only) / 1000)
                         for calls, (whole, front) in times[curve].items()]
                  for name, curve in curves.items()}
        label = f"{'back end' if back_end_only else 'collection'}, 1000 FE assignments"
        bench.write(f"figure-{number}.svg",
                    line_plot(f"Figure {number}: {title}", CALLS, label, series, log_y=number == 6))
    uneven = {name: [(nodes, (whole - front) / 1000)
                     for nodes, (whole, front) in times["uneven", collector].items()]
              for name, collector in [("recursion", "recursive"), ("scan", "scan")]}
    bench.write("figure-7-uneven.svg", line_plot("Trees of any shape", "nodes on each PE",
                                                 "back end, 1000 FE assignments", uneven))


def compare(times: Times) -> Table:
    table = Table("The other collector's time over TUPLE's, on 1024 PEs",
                  ["other collector", "calls", "whole", "back end alone", "paper"])
    for what, heap, collector, calls, paper in [
            ("sequential marking (figure 4)", "plain", "sequential", 10000, "16"),
            ("no buffering (figure 5)", "plain", "unbuffered", 10000, "1.36"),
            ("no buffering, FE symbols (figure 6)", "distinct", "unbuffered", 10000, "2.6"),
            ("recursion (figure 7)", "all", "recursive", 50000, "above 1"),
            ("recursion, 10 nodes in any shape", "uneven", "recursive", 10, "higher still"),
            ("recursion, 20 nodes in any shape", "uneven", "recursive", 20, "higher still")]:
        other, other_front = times[heap, collector][calls]
        own, own_front = times[heap, "scan"][calls]
        table.add(what, calls, other / own, (other - other_front) / (own - own_front), paper)
    return table


def speeds(bench: Bench) -> dict[str, tuple[float, float]]:
    """For each workload, the median microseconds of processor time on the PEs and in bytecode."""
    bench.progress("timing PE functions and bytecode")
    rounds = defaultdict(list)
    for name, on_pes, in_loop in run_on_tuple(bench, "bench/tuple/speed.l"):
        rounds[name].append((int(on_pes) / 1000, int(in_loop) / 1000))
    return {name: (median(pes for pes, _ in pairs), median(loop for _, loop in pairs))
            for name, pairs in rounds.items()}


def goals_of(times: dict[str, tuple[float, float]]) -> list[Goal]:
    """Collatz measures the price of branching apart, and has no goal."""
    return [Goal(f"TUPLE: {name} on 1024 PEs, times as fast as bytecode", loop / pes, at_least=5)
            for name, (pes, loop) in times.items() if name != "collatz"]


def goals(bench: Bench) -> list[Goal]:
    return goals_of(speeds(bench))


def run(bench: Bench, _: argparse.Namespace) -> None:
    times = collection_times(bench)
    bench.data["collections"] = {" ".join(curve): points for curve, points in times.items()}
    draw(bench, times)
    bench.report(compare(times))

    measured = speeds(bench)
    table = Table("A function on 1024 PEs, in microseconds of processor time",
                  ["function", "PEs", "bytecode loop", "times as fast"])
    for name, (pes, loop) in measured.items():
        table.add(name, pes, loop, loop / pes)
    bench.report(table)
    bench.report(goal_table(goals_of(measured)))
