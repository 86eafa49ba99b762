"""The viewer: a frame of a large robot beside one of boxes, and a depth image beside irteusgl's.

irteusgl draws under Xvfb, with Mesa's software renderer.
"""

import argparse
import os
import shutil
from pathlib import Path

from kit import Bench, Failure, Goal, Table, goal_table, ratio

HERE = Path(__file__).resolve().parent
EUSDIR = Path(os.environ.get("EUSDIR", "/usr/share/euslisp"))
KINDS = ["boxes", "mesh files", "glvertices", "faces"]
PEER = "irteusgl under Xvfb"


def frame_goal(bench: Bench) -> Goal:
    bench.progress("frames")
    command = [str(bench.nereus), "--irteus", "--viewer", str(HERE / "frames.l")]
    boxes, *meshes = times = [float(word) for word in bench.execute(command).result()]
    bench.report(Table(":draw-objects of an arm of 7 boxes or 403,200 triangles, with the server running",
                       ["links made of", "microseconds", "over boxes"],
                       [[kind, time, time / boxes] for kind, time in zip(KINDS, times)]))
    return Goal(":draw-objects of 400,000 triangles: time over that of boxes", max(meshes) / boxes, at_most=2)


def depth_goal(bench: Bench) -> Goal:
    systems = {"Nereus": [str(bench.nereus), "--irteus"]}
    if shutil.which("irteusgl") and shutil.which("xvfb-run"):
        systems[PEER] = ["xvfb-run", "-a", "-s", "-screen 0 1280x1024x24", "irteusgl"]
    results: dict[str, list[int]] = {}
    for name, command in systems.items():
        bench.progress(f"{name}: depth images")
        results[name] = [int(word) for word in bench.execute([*command, str(HERE / "depth.l")]).result()]
    seen = [count for count, _, _ in results.values()]
    if min(seen) < 0.98 * max(seen) or not min(seen):
        raise Failure(f"the systems see different numbers of points: {seen}")
    bench.report(Table("a depth image of room73b2, 640 x 480, in milliseconds", ["system", "first", "later"],
                       [[name, first / 1e3, later / 1e3] for name, (_, first, later) in results.items()]))
    return Goal("a depth image of the room: time over irteusgl's",
                ratio(results["Nereus"][2], results[PEER][2] if PEER in results else None), at_most=1)


def goals(bench: Bench) -> list[Goal]:
    return [frame_goal(bench), depth_goal(bench)] if (EUSDIR / "irteus/irtmodel.l").exists() else []


def run(bench: Bench, _: argparse.Namespace) -> None:
    found = goals(bench)
    if not found:
        raise Failure("irteus is not installed: run ./dev install-packages irteus")
    bench.report(goal_table(found))
