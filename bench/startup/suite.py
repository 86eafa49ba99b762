"""The time and the memory that it takes to start and to exit, beside the installed peers."""

import argparse
import shutil
import statistics

from kit import Bench, Goal, Table, bar_plot, count, ratio

PEERS = {
    "EusLisp": ["eusg", "(exit)"],
    "SBCL": ["sbcl", "--non-interactive", "--no-userinit"],
    "Lua 5.4": ["lua5.4", "-e", ""],
    "LuaJIT": ["luajit", "-e", ""],
}
RUNS = 41


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--runs", type=count, default=RUNS, help="the median of so many counts")


def goals(bench: Bench, runs: int = RUNS) -> list[Goal]:
    commands = {"Nereus": [str(bench.nereus), "--auto-native", "(exit)"],
                **{name: command for name, command in PEERS.items() if shutil.which(command[0])}}
    bench.progress(f"starting {', '.join(commands)}")
    peaks = {name: bench.execute_weighed(command)[1] for name, command in commands.items()}
    rounds = [{name: 1e3 * bench.execute(command).seconds for name, command in commands.items()}
              for _ in range(runs)]
    times = {name: statistics.median(times[name] for times in rounds) for name in commands}
    bench.data["startup milliseconds"] = rounds
    bench.report(Table("Start and exit", ["system", "ms", "peak MB"],
                       [[name, times[name], peaks[name]] for name in commands]))
    bench.write("startup.svg", bar_plot("Start and exit", "ms", {"median": times}))
    return [Goal("start-up: time over EusLisp's", ratio(times["Nereus"], times.get("EusLisp")),
                 at_most=0.5),
            Goal("start-up: peak memory in MB", peaks["Nereus"], at_most=10)]


def run(bench: Bench, options: argparse.Namespace) -> None:
    goals(bench, options.runs)
