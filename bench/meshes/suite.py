"""Meshes and URDF robots beside FCL, Orocos KDL and Manifold, with irteus loaded."""

import argparse
import json
import shutil
from pathlib import Path

from kit import Bench, Failure, Goal, Table, goal_table

from . import dynamics, shapes

HERE = Path(__file__).resolve().parent
MANIFOLD = "manifold-3d@3.5.4"
QUERIES = [":intersectp", "body-distance", "collision-check", "collision-distance"]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--only", choices=["collisions", "robots", "booleans"], help="one part")
    parser.add_argument("--pair", nargs=2, type=Path, action="append", default=[], metavar="MESH",
                        help="two mesh files to collide in place of the suite's own")
    parser.add_argument("--urdf", type=Path, action="append", default=[],
                        help="a further robot to compare with KDL")


def peers_folder(bench: Bench) -> Path:
    folder = bench.build / "bench" / "meshes"
    folder.mkdir(parents=True, exist_ok=True)
    return folder


def compiled(bench: Bench, name: str, package: str) -> Path:
    source, program = HERE / f"{name}.cpp", peers_folder(bench) / name
    if not program.exists() or program.stat().st_mtime < source.stat().st_mtime:
        bench.progress(f"compiling {source.name}")
        flags = bench.execute(["pkg-config", "--cflags", "--libs", package]).output.split()
        bench.execute(["g++", "-O2", "-DNDEBUG", source, *flags, "-o", program], timeout=900)
    return program


def lisp(bench: Bench, program: str, function: str, *arguments: str | Path) -> list[str | Path]:
    """The command that calls a function. Paths become strings, and other words stay as they are."""
    words = [json.dumps(str(each), ensure_ascii=False) if isinstance(each, Path) else each
             for each in arguments]
    return [bench.nereus, "--irteus", HERE / program, f"({function} {' '.join(words)})"]


def collide(bench: Bench, name: str, kind: str, pair: list[Path]) -> list[list[object]]:
    bench.progress(f"collisions of {name}")
    answers = Path("answers")
    theirs = [float(word) for word in bench.execute(
        [compiled(bench, "fcl", "fcl"), kind, *pair, answers]).result()]
    algorithm = ":pqp" if kind == "mesh" else ":bullet"
    ours = [float(word) for word in bench.execute(
        lisp(bench, "collide.l", "collide", algorithm, *pair, answers)).result()]
    return [[name, query, ours[2 * i], theirs[i % 2], ours[2 * i] / theirs[i % 2],
             int(ours[2 * i + 1])] for i, query in enumerate(QUERIES)]


def collisions(bench: Bench, given: list[list[Path]]) -> list[Goal]:
    pairs = {" and ".join(path.name for path in pair): [path.resolve() for path in pair]
             for pair in given}
    for triangles in [] if given else [200, 2000, 20000]:
        pair = pairs[f"{triangles:,} triangles"] = [Path(f"{triangles}{side}.obj") for side in "ab"]
        for phase, path in enumerate(pair):
            shapes.write_knobs(bench.scratch / path, triangles, phase)
    rows = []
    for name, pair in pairs.items():
        for kind, writer in (("mesh", "write-copy"), ("hull", "write-hull")):
            files = [Path(f"{kind}{side}.obj") for side in "ab"]
            for source, file in zip(pair, files):
                bench.execute(lisp(bench, "collide.l", writer, source, file))
            rows += collide(bench, f"{name}, as {kind}", kind, files)
    bench.report(Table("A move and a query at 400 poses, in microseconds",
                       ["shapes", "query", "Nereus", "FCL", "ratio", "other answers"], rows))
    return [Goal(f"{query} of {kind}: the worst time over FCL's",
                 max(row[4] for row in rows if row[1] == query and row[0].endswith(ending)),
                 at_most=1)
            for kind, ending in (("meshes", "mesh"), ("hulls", "hull")) for query in QUERIES]


def robots(bench: Bench, given: list[Path]) -> list[Goal]:
    bench.progress("writing a robot of 400,000 triangles")
    meshes = [f"link{number}.obj" for number in range(len(shapes.LENGTHS))]
    for phase, mesh in enumerate(meshes):
        shapes.write_knobs(bench.scratch / mesh, 400000 // len(meshes), phase)
    bare, dressed = bench.scratch / "bare.urdf", bench.scratch / "dressed.urdf"
    shapes.write_arm(bare, [])
    shapes.write_arm(dressed, meshes)
    kdl = compiled(bench, "kdl", "orocos-kdl")
    bench.progress("Jacobians and torques")
    found = [[path.name, *dynamics.compare(bench, kdl, path.resolve())] for path in [bare, *given]]
    bench.report(Table("The largest differences from KDL, in SI units",
                       ["robot", "in a torque", "in a Jacobian"],
                       [[row[0], f"{row[1]:.1e}", f"{row[2]:.1e}"] for row in found]))
    bench.progress("forward kinematics")
    without, with_meshes = map(float, bench.execute(
        lisp(bench, "robot.l", "time-forward", bare, dressed)).result())
    bench.report(Table("Forward kinematics of seven joints, in microseconds", ["robot", "time"],
                       [["no shapes", without], ["400,000 triangles", with_meshes],
                        ["no shapes, in KDL", found[0][3]]]))
    return [Goal("forward kinematics: time with 400,000 triangles over that with none",
                 with_meshes / without, at_most=1.2),
            Goal("torques and Jacobians: the largest difference from KDL, in millionths",
                 1e6 * max(max(row[1:3]) for row in found), at_most=1)]


def booleans(bench: Bench) -> list[Goal]:
    folder = peers_folder(bench)
    if not shutil.which("npm"):
        bench.execute([bench.root / "dev", "install-packages", "node"], timeout=1800)
    if not (folder / "node_modules" / "manifold-3d").exists():
        bench.progress("installing Manifold")
        bench.execute(["npm", "install", "--ignore-scripts", "--prefix", folder, MANIFOLD])
    node = ["node", shutil.copy(HERE / "manifold.mjs", folder)]
    bench.execute([*node, "write"])
    idle = [bench.execute_weighed(command)[1]
            for command in (lisp(bench, "booleans.l", "list"), [*node, "idle"])]
    rows, found = [], []
    for task in ("sphere", "drill"):
        bench.progress(f"a sphere less a {task}")
        runs = [bench.execute_weighed(command) for command in
                (lisp(bench, "booleans.l", "subtract", f":{task}"), [*node, task])]
        times, volumes = zip(*(map(float, outcome.result()) for outcome, _ in runs))
        if abs(volumes[0] / volumes[1] - 1) > 1e-6:
            raise Failure(f"a sphere less a {task} has the volume {volumes[0]}, not {volumes[1]}")
        memory = [peak - base for (_, peak), base in zip(runs, idle)]
        rows.append([f"less a {task}", *times, *memory])
        found += [Goal(f"a sphere less a {task}: {what} over Manifold's", ours / theirs, at_most=2)
                  for what, (ours, theirs) in (("time", times), ("memory", memory))]
    bench.report(Table("A sphere of 100,352 triangles; memory is the peak above an idle process",
                       ["boolean", "Nereus, ms", "Manifold, ms", "Nereus, MB", "Manifold, MB"], rows))
    return found


def measure(bench: Bench, options: argparse.Namespace) -> list[Goal]:
    bench.execute([bench.root / "dev", "install-packages", "irteus", "meshes"], timeout=1800)
    parts = {"collisions": lambda: collisions(bench, options.pair),
             "robots": lambda: robots(bench, options.urdf), "booleans": lambda: booleans(bench)}
    return [goal for name, part in parts.items() if options.only in (None, name) for goal in part()]


def goals(bench: Bench) -> list[Goal]:
    return measure(bench, argparse.Namespace(only=None, pair=[], urdf=[]))


def run(bench: Bench, options: argparse.Namespace) -> None:
    bench.report(goal_table(measure(bench, options)))
