"""irteus beside irteusgl: start-up, inverse kinematics, its motion tests, and two threads.

With no flag, Nereus is timed once its cache holds the hot code. With --native it first has to
compile all of irteus, which takes minutes. The code is kept in the build folder for later runs.
"""

import argparse
import os
import re
import shutil
import statistics
from pathlib import Path

from kit import Bench, Failure, Goal, Table, ratio
from kit.process import Outcome

HERE = Path(__file__).resolve().parent
EUSDIR = Path(os.environ.get("EUSDIR", "/usr/share/euslisp"))
PEER, BYTECODE, NATIVE = "irteusgl", "Nereus, bytecode", "Nereus, --native"
CACHED = "Nereus, no flag, cached"
FILL_CACHE = "(setq sys:*exit-hook* #'(lambda (&rest status) (sys:finish-native)))"
ROUNDS = 3
TARGETS = 2000  # for the example

Systems = dict[str, list[str]]
Times = dict[str, float]


def execute(bench: Bench, command: list[str]) -> Outcome:
    cache = "irteus-cache" if "--native" in command else "irteus-hot-cache"
    return bench.execute(command, timeout=1800, environment={"XDG_CACHE_HOME": str(bench.build / cache)})


def rounds(bench: Bench, systems: Systems, word: str, count: int) -> dict[str, list[Outcome]]:
    """Each system in turn, again and again, after a run that fills the caches."""
    outcomes: dict[str, list[Outcome]] = {name: [] for name in systems}
    for _ in range(2):
        execute(bench, [*systems[CACHED], FILL_CACHE, word])
    for _ in range(count + 1):
        for name, command in systems.items():
            bench.progress(f"{name}: {Path(word).name}")
            outcomes[name].append(execute(bench, [*command, word]))
    return {name: runs[1:] for name, runs in outcomes.items()}


def whole_times(outcomes: dict[str, list[Outcome]]) -> Times:
    return {name: statistics.median(run.seconds for run in runs) for name, runs in outcomes.items()}


def motion(bench: Bench, systems: Systems) -> Times:
    outcomes = rounds(bench, systems, str(EUSDIR / "irteus/test/test-irt-motion.l"), ROUNDS)
    return whole_times(outcomes)  # a failed test gives a bad status, and so a Failure


def kinematics(bench: Bench, systems: Systems) -> Times:
    outcomes = rounds(bench, systems, str(HERE / "kinematics.l"), ROUNDS)
    reached = {name: runs[0].result()[0] for name, runs in outcomes.items()}
    if len(set(reached.values())) > 1:
        raise Failure(f"the systems reach different numbers of poses: {reached}")
    return {name: statistics.median(int(run.result()[1]) for run in runs) / 1e3
            for name, runs in outcomes.items()}


def example(bench: Bench, threads: int) -> float:
    bench.progress(f"examples/reach.l on {threads} threads")
    command = [str(bench.nereus), "--irteus", str(bench.root / "examples/reach.l"),
               "--", str(threads), str(TARGETS)]
    return statistics.median(float(re.findall(r"([\d.]+) s", execute(bench, command).output)[0])
                             for _ in range(ROUNDS))


def goals(bench: Bench, native: bool = True) -> list[Goal]:
    if not (EUSDIR / "irteus/irtmodel.l").exists():
        return []
    systems = {PEER: [PEER]} if shutil.which(PEER) else {}
    systems[BYTECODE] = [str(bench.nereus), "--irteus"]
    systems[CACHED] = [str(bench.nereus), "--auto-native", "--irteus"]
    if native:
        systems[NATIVE] = [str(bench.nereus), "--native", "--irteus"]
    moving = motion(bench, systems)
    solving = kinematics(bench, systems)
    starting = whole_times(rounds(bench, systems, "(exit)", 11))
    bench.report(Table("irteus, in seconds",
                       ["system", "start and exit", "300 inverse kinematics", "test-irt-motion.l"],
                       [[name, starting[name], solving[name], moving[name]] for name in systems]))
    alone, paired = example(bench, 1), example(bench, 2)
    bench.report(Table(f"examples/reach.l with {TARGETS} targets", ["threads", "seconds"],
                       [[1, alone], [2, paired]]))
    return [Goal("inverse kinematics with no flag, cached: speed over irteusgl's",
                 ratio(solving.get(PEER), solving[CACHED]), at_least=6),
            Goal("test-irt-motion.l in bytecode: speed over irteusgl's",
                 ratio(moving.get(PEER), moving[BYTECODE]), at_least=1),
            Goal("test-irt-motion.l with --native: speed over irteusgl's",
                 ratio(moving.get(PEER), moving.get(NATIVE)), at_least=3),
            Goal("start-up with irteus: time over irteusgl's",
                 ratio(starting[BYTECODE], starting.get(PEER)), at_most=4),
            Goal("examples/reach.l: gain from a second thread", alone / paired, at_least=1.7)]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--no-native", action="store_true", help="leave out --native")


def run(bench: Bench, options: argparse.Namespace) -> None:
    if not goals(bench, not options.no_native):
        raise Failure("irteus is not installed: run ./dev install-packages irteus")
