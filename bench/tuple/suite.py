"""Figures 4 to 7 of the TUPLE paper in emulated time, and PE functions against bytecode."""

import argparse
from collections import defaultdict
from statistics import median

from kit import Bench, Goal, Table, goal_table, line_plot

Curve = tuple[str, str]  # a kind of heap, and a collector
Times = dict[Curve, dict[int, int]]  # of the back end, by calls

CALLS = "calls of bs-add"
FIGURES: dict[int, tuple[str, dict[str, Curve]]] = {
    4: ("parallel marking", {"sequential": ("plain", "sequential"), "parallel": ("plain", "scan")}),
    5: ("buffering, no FE objects on the PEs",
        {"no buffering": ("plain", "unbuffered"), "buffering": ("plain", "scan")}),
    6: ("buffering, an FE symbol in each node",
        {"a: buffering": ("distinct", "scan"), "b: no buffering": ("distinct", "unbuffered"),
         "c: buffering, one symbol": ("same", "scan")}),
}
FIGURE_5_RATIO = 1.36
FIGURE_7 = {"a: recursion": ("all", "recursive"), "b: scan": ("all", "scan"),
            "c: recursion, PE 0": ("one", "recursive"), "d: scan, PE 0": ("one", "scan")}
VARIANTS = ["head-emptiest", "tail-emptiest", "head-shallowest", "tail-shallowest"]
# Without the library in Lisp, the ACU has about the 300 links with the FE that the paper counts.
BARE_MACHINE = "(tuple::make-machine 1024 512 989)"


def run_on_tuple(bench: Bench, *jobs: str) -> list[list[str]]:
    words = [job if job.startswith("(") else str(bench.root / job) for job in jobs]
    output = bench.execute([str(bench.nereus), "--target=tuple", *words]).output
    return [line.split() for line in output.splitlines()]


def collection_times(bench: Bench) -> tuple[Times, int, int]:
    """Also gives our own FE's time, and the links, which are an unbuffered collection's transfers."""
    bench.progress("growing and collecting search trees")
    times: Times = defaultdict(dict)
    own_front = links = 0
    for heap, collector, calls, whole, front, transfers in run_on_tuple(
            bench, BARE_MACHINE, "examples/tuple/search-tree.l", "bench/tuple/figures.l", "(main)"):
        times[heap, collector][int(calls)] = int(whole) - int(front)
        if (heap, collector) == ("plain", "unbuffered"):
            own_front, links = int(front), int(transfers)
    return times, own_front, links


def calibrated_front(times: Times) -> float:
    """The time of the FE's own collection, which the paper does not give, if figure 5 is to hold."""
    unbuffered, buffered = (times["plain", name][10000] for name in ("unbuffered", "scan"))
    return (unbuffered - FIGURE_5_RATIO * buffered) / (FIGURE_5_RATIO - 1)


def tree_times(times: Times, heap: str, collector: str) -> dict[int, int]:
    """What the trees add to a collection. The rest is the same for all, and would hide them."""
    curve = times[heap, collector]
    return {calls: time - curve[0] for calls, time in curve.items()}


def figure_7(times: Times, variant: str) -> dict[str, dict[int, int]]:
    return {name: tree_times(times, f"{pes}-{variant}", collector)
            for name, (pes, collector) in FIGURE_7.items()}


def draw(bench: Bench, times: Times, front: float) -> None:
    def plot(file: str, title: str, across: str, what: str, curves: dict[str, dict[int, int]],
             more: float = 0) -> None:
        series = {name: [(calls, (time + more) / 1000) for calls, time in curve.items()]
                  for name, curve in curves.items()}
        bench.write(f"figure-{file}.svg", line_plot(title, across, f"{what}, 1000 FE assignments",
                                                    series, log_y=file == "6"))

    for number, (title, curves) in FIGURES.items():
        plot(str(number), f"Figure {number}: {title}", CALLS, "collection",
             {name: times[curve] for name, curve in curves.items()}, front)
    for variant in VARIANTS:
        plot(f"7-{variant}", f"Figure 7: scanning and recursion, {variant}", CALLS,
             "marking the trees", figure_7(times, variant))
    plot("7-uneven", "Trees of any shape", "nodes on each PE", "marking the trees",
         {name: tree_times(times, "uneven", name) for name in ("recursive", "scan")})


def compare(times: Times, front: float, own_front: int) -> Table:
    table = Table("The other collector's time over TUPLE's, on 1024 PEs after 10,000 calls",
                  ["other collector", "paper", "FE calibrated on figure 5", "our own FE", "no FE"])
    for what, heap, collector, paper in [
            ("sequential marking (figure 4)", "plain", "sequential", 16),
            ("no buffering (figure 5)", "plain", "unbuffered", FIGURE_5_RATIO),
            ("no buffering, FE symbols (figure 6)", "distinct", "unbuffered", 2.6)]:
        other, own = times[heap, collector][10000], times[heap, "scan"][10000]
        table.add(what, paper, *((other + more) / (own + more) for more in (front, own_front, 0)))
    return table


def compare_markers(times: Times) -> Table:
    table = Table("Figure 7: the time to mark the trees after 50,000 calls", ["variant", *FIGURE_7])
    for variant in VARIANTS:
        table.add(variant, *(curve[50000] for curve in figure_7(times, variant).values()))
    table.add("20 nodes in any shape",
              *(tree_times(times, "uneven", name)[20] for name in ("recursive", "scan")), None, None)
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
    times, own_front, links = collection_times(bench)
    front = calibrated_front(times)
    bench.data["collections"] = {" ".join(curve): points for curve, points in times.items()}
    draw(bench, times, front)
    bench.report(Table("The calibration", ["what", "how many"], [
        ["links between the ACU and the FE", links],
        *([f"back end's time, {name}", times["plain", name][10000]]
          for name in ("scan", "unbuffered", "sequential")),
        ["FE's time that gives figure 5", round(front)], ["our own FE's time", own_front]]))
    bench.report(compare(times, front, own_front))
    bench.report(compare_markers(times))

    measured = speeds(bench)
    table = Table("A function on 1024 PEs, in microseconds of processor time",
                  ["function", "PEs", "bytecode loop", "times as fast"])
    for name, (pes, loop) in measured.items():
        table.add(name, pes, loop, loop / pes)
    bench.report(table)
    bench.report(goal_table(goals_of(measured)))
