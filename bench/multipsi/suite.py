"""Multi-PSI: messages under three ways of counting references, and the gain on two MPI ranks."""

import argparse
import os
import re
import shutil
import statistics
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from irteus.suite import EUSDIR
from kit import Bench, Failure, Goal, Table, count, goal_table, line_plot

HERE = Path(__file__).parent
PES = [2, 4, 8, 16, 32, 64]
PROGRAMS = {"tree": "A tree of tasks that share one reference",
            "ring": "Two references relayed over 256 hops",
            "sieve": "A sieve of streams",
            "farm": "pmap over 1,024 items"}
COUNTINGS = {"weighted": "weighted", "acknowledged": "acknowledged", "none": "no collection"}
POSES = 60000
TARGETS = 8000
RUNS = 3
MPIRUN = ["mpirun", "--oversubscribe", "--mca", "pml", "ob1", "--mca", "btl", "self,vader",
          "--mca", "oob_tcp_if_include", "lo", *(["--allow-run-as-root"] * (os.geteuid() == 0))]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("part", nargs="?", choices=["messages", "gain"], default="messages",
                        help="the counts do not depend on the load; the gain wants two idle cores")
    parser.add_argument("--poses", type=count, default=POSES, help="of the plan, for the gain")
    parser.add_argument("--runs", type=count, default=RUNS, help="the median of so many counts")


def compare_messages(bench: Bench) -> None:
    counts: dict[tuple[str, str, int], list[int]] = {}
    for pes in PES:
        bench.progress(f"{pes} PEs")
        output = bench.execute([bench.nereus, "--target=multipsi", f"--pes={pes}",
                                HERE / "messages.l"], timeout=120).output
        for program, counting, *figures in map(str.split, output.splitlines()):
            counts[program, counting, pes] = [int(figure) for figure in figures]
    for program, title in PROGRAMS.items():
        table = Table(f"{title}: messages",
                      ["PEs", *COUNTINGS.values(), "weighted / none", "acknowledged / none",
                       "%return_WEC", "%supply_WEC", "entries left"])
        for pes in PES:
            weighted, acknowledged, none = (counts[program, name, pes] for name in COUNTINGS)
            table.add(pes, weighted[0], acknowledged[0], none[0], weighted[0] / none[0],
                      acknowledged[0] / none[0], weighted[2], weighted[3], weighted[1])
        bench.report(table)
        lines = {label: [(pes, counts[program, name, pes][0]) for pes in PES]
                 for name, label in COUNTINGS.items()}
        bench.write(f"{program}.svg", line_plot(title, "PEs", "messages", lines, log_x=True,
                                                dashed=[COUNTINGS["none"]]))


def measure_gain(bench: Bench, poses: int, runs: int) -> float:
    """Of whole commands, so starting MPI and the part that is not spread count against it."""
    plan = [f"(setq *poses* {poses})", bench.root / "examples" / "plan.l"]
    on_ranks = [*MPIRUN, "-n", "2", bench.nereus, "--target=multipsi", "--transport=mpi"]
    rows = []
    for run_number in range(1, runs + 1):
        bench.progress(f"the plan on one thread and on two ranks, run {run_number}")
        alone = bench.execute([bench.nereus, *plan])
        spread = bench.execute([*on_ranks, *plan, HERE / "ranks.l"])
        if not spread.output.startswith(alone.output):
            raise Failure("two ranks give another answer than one thread")
        rows.append([alone.seconds, spread.seconds, alone.seconds / spread.seconds,
                     alone.processor_seconds, *map(float, spread.result())])
    bench.report(Table(f"A plan of {poses:,} poses, in seconds",
                       ["one thread", "two ranks", "gain", "processor, one thread",
                        "processor, rank 0", "processor, rank 1"], rows))
    return statistics.median(row[2] for row in rows)


def measure_reach(bench: Bench, targets: int, runs: int) -> float:
    """By the example's own clock, which covers making the robots, sending them and all of the map.
    Two separate processes each map half as many targets, and share nothing."""
    def reach(folder: str, launcher: list[str], options: list[str], *words: int) -> tuple[str, float]:
        (bench.scratch / folder).mkdir(exist_ok=True)
        output = bench.execute([*launcher, bench.nereus, "--irteus", *options,
                                bench.root / "examples/reach.l", "--", *map(str, words)],
                               bench.scratch / folder).output
        counts, seconds = re.findall(r"(.*); ([\d.]+) s", output)[0]
        return counts, float(seconds)

    rows = []
    for run_number in range(1, runs + 1):
        bench.progress(f"the map in one process, in two and on two ranks, run {run_number}")
        counts, alone = reach("alone", [], [], 1, targets)
        with ThreadPoolExecutor(2) as pool:
            apart = max(pool.map(lambda name: reach(name, [], [], 1, targets // 2)[1], "ab"))
        same, ranks = reach("ranks", [*MPIRUN, "-n", "2"], ["--target=multipsi", "--transport=mpi"],
                            targets)
        if same != counts:
            raise Failure(f"two ranks find {same}, and one process {counts}")
        rows.append([alone, apart, ranks, alone / apart, alone / ranks, apart / ranks])
    bench.report(Table(f"A reachability map of {targets:,} targets, in seconds",
                       ["one process", "two processes", "two ranks", "gain of the processes",
                        "gain of the ranks", "ranks' gain over processes'"], rows))
    return statistics.median(row[-1] for row in rows)


def reach_goal(bench: Bench, targets: int = TARGETS, runs: int = RUNS) -> Goal:
    possible = shutil.which("mpirun") and (EUSDIR / "irteus/irtmodel.l").exists()
    return Goal("Multi-PSI: a reachability map's gain on two ranks, over that of two processes",
                measure_reach(bench, targets, runs) if possible else None, at_least=0.9)


def goals(bench: Bench, poses: int = POSES, runs: int = 1) -> list[Goal]:
    gain = measure_gain(bench, poses, runs) if shutil.which("mpirun") else None
    return [Goal("Multi-PSI: gain of a motion plan on two MPI ranks", gain, at_least=1.7),
            reach_goal(bench, runs=runs)]


def run(bench: Bench, options: argparse.Namespace) -> None:
    if options.part == "messages":
        compare_messages(bench)
    else:
        bench.report(goal_table(goals(bench, options.poses, options.runs)))
