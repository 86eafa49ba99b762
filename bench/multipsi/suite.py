"""Multi-PSI: messages under three ways of counting references, and the gain on two MPI ranks."""

import argparse
import os
import shutil
import statistics
from pathlib import Path

from kit import Bench, Failure, Goal, Table, count, goal_table, line_plot

HERE = Path(__file__).parent
PES = [2, 4, 8, 16, 32, 64]
PROGRAMS = {"tree": "A tree of tasks that share one reference",
            "ring": "Two references relayed over 256 hops",
            "sieve": "A sieve of streams",
            "farm": "pmap over 1,024 items"}
COUNTINGS = {"weighted": "weighted", "acknowledged": "acknowledged", "none": "no collection"}
POSES = 60000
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


def goals(bench: Bench, poses: int = POSES, runs: int = 1) -> list[Goal]:
    gain = measure_gain(bench, poses, runs) if shutil.which("mpirun") else None
    return [Goal("Multi-PSI: gain of a motion plan on two MPI ranks", gain, at_least=1.7)]


def run(bench: Bench, options: argparse.Namespace) -> None:
    if options.part == "messages":
        compare_messages(bench)
    else:
        bench.report(goal_table(goals(bench, options.poses, options.runs)))
