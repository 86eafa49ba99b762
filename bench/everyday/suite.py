"""Fifteen programs as people write them, with no declarations, beside the installed peers.

    ./dev bench everyday                  all of them
    ./dev bench everyday queens words     only these
    ./dev bench everyday --long           also a long run with no flag and an empty cache
"""

import argparse
import shutil
import statistics
from pathlib import Path

from kit import Bench, Failure, Goal, Table, count, ratio
from workloads.systems import BYTECODE, COMPILED, LUAJIT, NATIVE, SBCL, EusLisp, System

HERE = Path(__file__).resolve().parent
VALUES = {
    "checksums": 22190, "derive": 96, "elimination": 5013, "grid-search": 1376058,
    "interpreter": 2723450, "keywords": 97560000, "ledger": 169112, "nbody": -31,
    "potential": 303810, "queens": 7240, "routes": 3061, "sequences": 13565635, "spelling": 31890,
    "traffic": 880, "words": 10000,
}
CACHED = EusLisp("cached", "Nereus with no flag, cached", "nereus", flags=("--auto-native",))
SYSTEMS = [BYTECODE, NATIVE, CACHED, COMPILED, SBCL, LUAJIT]
LONG_PROGRAM, LONG_SECONDS = "elimination", 30

Times = dict[str, dict[System, float]]


def command_for(bench: Bench, system: System, folder: Path, name: str) -> list[str | Path]:
    source = HERE / "programs" / f"{name}.l"
    if system is LUAJIT:
        return [system.program, HERE / "peers/programs.lua", name]
    if system is SBCL:
        return [system.program, "--script", HERE / "peers/prelude.lisp", shutil.copy(source, folder)]
    assert isinstance(system, EusLisp)
    command = system.prepare_source(bench, folder, source, 1)
    if system is CACHED:
        bench.execute([*command[:-1], source.name, "(dotimes (turn 3) (work) (sys:finish-native))"], folder)
    return command


def seconds_of(bench: Bench, command: list[str | Path], folder: Path, name: str) -> float:
    microseconds, _, value = bench.execute(command, folder).result()
    if value != str(VALUES[name]):
        raise Failure(f"{name}: {command[0]} should give {VALUES[name]}, got {value[:200]}")
    return int(microseconds) / 1e6


def measure(bench: Bench, names: list[str], runs: int) -> Times:
    """The systems take turns, and the best run counts."""
    times: Times = {}
    for name in names:
        bench.progress(name)
        commands = {}
        for system in filter(System.is_installed, SYSTEMS):
            folder = bench.scratch / system.key
            folder.mkdir(exist_ok=True)
            commands[system] = command_for(bench, system, folder, name), folder
        turns = [{system: seconds_of(bench, *commands[system], name) for system in commands}
                 for _ in range(runs)]
        times[name] = {system: min(turn[system] for turn in turns) for system in commands}
    return times


def leads(times: Times, system: System, peer: System) -> list[float]:
    return [row[peer] / row[system] for row in times.values() if peer in row and system in row]


def mean_lead(times: Times, system: System, peer: System) -> float | None:
    found = leads(times, system, peer)
    return statistics.geometric_mean(found) if found else None


def report(bench: Bench, times: Times) -> None:
    titles = [system.title for system in SYSTEMS]
    bench.report(Table("Everyday programs, in seconds", ["program", *titles],
                       [[name, *map(row.get, SYSTEMS)] for name, row in times.items()]))
    bench.report(Table("So many times as fast, as a geometric mean", ["than", *titles[:3]],
                       [[peer.title, *(mean_lead(times, ours, peer) for ours in SYSTEMS[:3])]
                        for peer in SYSTEMS[3:]]))


def long_run(bench: Bench, once: float) -> Goal:
    """Whole processes, so that the wait for the compiler counts."""
    folder, turns = bench.scratch / NATIVE.key, f"(dotimes (turn {round(LONG_SECONDS / once)}) (work))"
    bench.progress(f"{LONG_PROGRAM} for {LONG_SECONDS} seconds, twice")
    native, unaided = (
        bench.execute([bench.nereus, *CACHED.flags, LONG_PROGRAM + suffix, turns], folder,
                      environment={"XDG_CACHE_HOME": str(folder / "empty")}).seconds
        for suffix in (".so", ".l"))
    bench.report(Table(f"A long run of {LONG_PROGRAM}, in seconds",
                       ["compiled beforehand", "no flag, empty cache"], [[native, unaided]]))
    return Goal("a long run with no flag and an empty cache: time over native code's",
                ratio(unaided, native), at_most=1.2)


def goals(bench: Bench) -> list[Goal]:
    times = measure(bench, list(VALUES), runs=3)
    report(bench, times)
    return [
        Goal("everyday programs: bytecode's mean speed over compiled EusLisp's",
             mean_lead(times, BYTECODE, COMPILED), at_least=5),
        Goal("everyday programs: native code's mean speed over compiled EusLisp's",
             mean_lead(times, NATIVE, COMPILED), at_least=10),
        Goal("everyday programs: the mean speed with no flag, cached, over compiled EusLisp's",
             mean_lead(times, CACHED, COMPILED), at_least=10),
        Goal("everyday programs: bytecode's least speed over compiled EusLisp's",
             min(leads(times, BYTECODE, COMPILED), default=None), at_least=2),
        Goal("everyday programs: native code's least speed over SBCL's",
             min(leads(times, NATIVE, SBCL), default=None), at_least=1),
        long_run(bench, times[LONG_PROGRAM][NATIVE]),
    ]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("names", nargs="*", metavar="NAME", help=", ".join(VALUES))
    parser.add_argument("--runs", type=count, default=3, help="the best of so many counts")
    parser.add_argument("--long", action="store_true", help=f"takes {2 * LONG_SECONDS} seconds more")


def run(bench: Bench, options: argparse.Namespace) -> None:
    for name in options.names:
        if name not in VALUES:
            raise Failure(f"{name!r} is none of {', '.join(VALUES)}")
    names = list(dict.fromkeys([*(options.names or VALUES), *[LONG_PROGRAM] * options.long]))
    times = measure(bench, names, options.runs)
    report(bench, times)
    if options.long:
        long_run(bench, times[LONG_PROGRAM][NATIVE])
