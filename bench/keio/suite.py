"""The Keio machine's three processors against one that stops to collect, in emulated cycles."""

import argparse
from pathlib import Path

from kit import Bench, Table, line_plot, read_figures

HERE = Path(__file__).parent
CELLS = 8192
MILLISECONDS = 0.0006  # in a cycle of the paper's bus
ALONE, PAPER, FEWER = "one processor", "three", "three, fewer pushes"
MACHINES = {ALONE: ":mode :alone", PAPER: ":mode :clocked", FEWER: ":mode :clocked :few-pushes t"}
SHARES = (10, 30, 50, 60, 70, 75, 80, 85, 88, 90, 93, 95, 97, 98, 99)
WORKS = {"heavy consing": 0, "light consing": 8}  # 8 cells in 10 calls, and in 76

Figures = dict[str, dict[str, int]]


def measure(bench: Bench, source: Path, prepare: str, form: str) -> Figures:
    """Loads the source's definitions and runs PREPARE. Only FORM counts toward the cycles."""
    results = {}
    for name, keywords in MACHINES.items():
        outcome = bench.execute([
            bench.nereus, HERE / "driver.l", f"(measure '{prepare} '{form} :words {2 * CELLS} {keywords})",
            "--", source])
        results[name] = read_figures(outcome.output)
    return results


def time_ratio(results: Figures, name: str) -> float:
    return results[name]["cycles"] / results[ALONE]["cycles"]


def compare_programs(bench: Bench) -> None:
    examples = bench.root / "examples" / "machines"
    programs = {
        "Ackermann (3, 5)": (examples / "ackermann.l", "nil", "(ackermann 3 5)"),
        "Hanoi, 9 discs, 5 times": (examples / "hanoi.l", "nil", "(dotimes (i 5) (hanoi 9 1 2 3))"),
        "heavy consing, 80 % live": (HERE / "churn.l", f"(keep {CELLS * 8 // 10})", "(churn 5000 0)")}
    table = Table(f"Emulated time with {CELLS:,} cells",
                  ["program", "processors", "total (ms)", "ratio", "longest pause (ms)", "messages"])
    for program, job in programs.items():
        bench.progress(program)
        results = measure(bench, *job)
        for name, figures in results.items():
            table.add(program, name, figures["cycles"] * MILLISECONDS, time_ratio(results, name),
                      figures["longest pause"] * MILLISECONDS, figures["messages"])
    bench.report(table)


def gainful_shares(points: list[tuple[float, float]]) -> str:
    """Between which shares the ratio is below 1, by interpolation."""
    ends = [x0 + (x1 - x0) * (y0 - 1) / (y0 - y1)
            for (x0, y0), (x1, y1) in zip(points, points[1:]) if (y0 < 1) != (y1 < 1)]
    ends = [points[0][0]] * (points[0][1] < 1) + ends + [points[-1][0]] * (points[-1][1] < 1)
    return ", ".join(f"{low:.0f} to {high:.0f}" for low, high in zip(ends[::2], ends[1::2])) or "none"


def vary_live_share(bench: Bench) -> None:
    totals: dict[str, list[tuple[float, float]]] = {}
    pauses: dict[str, list[tuple[float, float]]] = {}
    table = Table("Where the messages pay off",
                  ["program", "processors", "faster at live shares of (%)", "least ratio"])
    for program, work in WORKS.items():
        for share in SHARES:
            bench.progress(f"{program}, {share} % live")
            results = measure(bench, HERE / "churn.l", f"(keep {CELLS * share // 100})",
                              f"(churn 6000 {work})")
            for name in PAPER, FEWER:
                totals.setdefault(f"{name}: {program}", []).append((share, time_ratio(results, name)))
            for name in ALONE, PAPER:
                pauses.setdefault(f"{name}: {program}", []).append(
                    (share, results[name]["longest pause"] * MILLISECONDS))
        for name in PAPER, FEWER:
            points = totals[f"{name}: {program}"]
            table.add(program, name, gainful_shares(points), min(ratio for _, ratio in points))
    bench.report(table)
    bench.data["total time"], bench.data["longest pause"] = dict(totals), pauses
    totals[ALONE] = [(SHARES[0], 1), (SHARES[-1], 1)]
    bench.write("total-time.svg", line_plot("Total time, against one processor", "live cells, %",
                                            "ratio", totals, dashed=[ALONE]))
    bench.write("longest-pause.svg", line_plot(
        "The longest pause", "live cells, %", "emulated ms", pauses, log_y=True,
        dashed=[name for name in pauses if name.startswith(ALONE)]))


def run(bench: Bench, options: argparse.Namespace) -> None:
    compare_programs(bench)
    vary_live_share(bench)
