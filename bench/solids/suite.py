"""Solids: a plate with 100 holes beside EusLisp's, and interference by the count of faces."""

import argparse
import shutil
from pathlib import Path

from kit import Bench, Failure, Goal, Table, line_plot, ratio

HERE = Path(__file__).resolve().parent
PLATE = ["436000", "1206"]  # 220 x 220 x 10 less 100 x 48 x 10; 6 + 100 x 12
FACES = [20, 200, 2000]
QUERIES = 1000  # every other one hits


def drill(bench: Bench, name: str, lisp: str | Path) -> float:
    bench.progress(f"{name} drills a plate")
    outcome = bench.execute([lisp, "drill.l"], HERE)
    if outcome.result() != PLATE:
        raise Failure(f"{name}'s plate has the volume and faces {outcome.result()}, not {PLATE}")
    return outcome.processor_seconds


def plate(bench: Bench) -> list[Goal]:
    lisps = {"Nereus": bench.nereus, "EusLisp": shutil.which("eusg")}
    times = {name: drill(bench, name, lisp) for name, lisp in lisps.items() if lisp}
    bench.report(Table("A plate with 100 holes, drilled one by one", ["system", "processor seconds"],
                       [[name, time] for name, time in times.items()]))
    return [Goal("a plate with 100 holes: time over EusLisp's",
                 ratio(times["Nereus"], times.get("EusLisp")), at_most=0.1)]


def query(bench: Bench, faces: int, update: bool) -> float:
    bench.progress(f"interference of bodies with {faces} faces")
    form = f"(queries {faces - 2} {QUERIES} {'t' if update else 'nil'})"
    its_faces, hits, microseconds = map(
        int, bench.execute([bench.nereus, "interference.l", form], HERE).result())
    if (its_faces, hits) != (faces, QUERIES // 2):
        raise Failure(f"wanted {faces} faces and {QUERIES // 2} hits, got {its_faces} and {hits}")
    return microseconds / QUERIES


def interference(bench: Bench) -> list[Goal]:
    plain, updated = ({faces: query(bench, faces, update) for faces in FACES}
                      for update in (False, True))
    title = "Interference of two cylinders"
    lines = {"move and query": plain, "with :worldcoords between": updated}
    bench.report(Table(f"{title}, in microseconds", ["faces of each", *lines],
                       [[faces, plain[faces], updated[faces]] for faces in FACES]))
    bench.write("interference.svg", line_plot(
        title, "faces of each", "microseconds",
        {name: list(times.items()) for name, times in lines.items()}, log_x=True, log_y=True))
    return [Goal(f"interference: time with {more:,} faces over that with {fewer}",
                 plain[more] / plain[fewer], at_most=3) for fewer, more in zip(FACES, FACES[1:])]


def goals(bench: Bench) -> list[Goal]:
    return plate(bench) + interference(bench)


def run(bench: Bench, _: argparse.Namespace) -> None:
    goals(bench)
