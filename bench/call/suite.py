"""A call from C into Lisp, beside Lua's lua_pcall."""

import argparse

from kit import Bench, Goal, Table

PROGRAM = "bench/call/call"


def goals(bench: Bench) -> list[Goal]:
    bench.progress(f"building {PROGRAM}")
    bench.execute(["make", "-s", PROGRAM], bench.build)
    bench.progress("calling from C")
    lua, ours, timed = map(float, bench.execute([bench.build / PROGRAM]).result())
    calls = {"lua_pcall, Lua 5.4": lua, "eus_call": ours, "eus_call with a timeout": timed}
    bench.report(Table("A protected call from C", ["call", "ns", "over Lua's"],
                       [[name, time, time / lua] for name, time in calls.items()]))
    return [Goal("a call from C: time over lua_pcall's", ours / lua, at_most=2)]


def run(bench: Bench, _: argparse.Namespace) -> None:
    goals(bench)
