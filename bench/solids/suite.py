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


def query(bench: Bench, faces: int) -> float:
    bench.progress(f"interference of bodies with {faces} faces")
    found = bench.execute([bench.nereus, "interference.l", f"(queries {faces - 2} {QUERIES})"], HERE)
    its_faces, hits, microseconds = map(int, found.result())
    if (its_faces, hits) != (faces, QUERIES // 2):
        raise Failure(f"wanted {faces} faces and {QUERIES // 2} hits, got {its_faces} and {hits}")
    return microseconds / QUERIES


def interference(bench: Bench) -> list[Goal]:
    times = {faces: query(bench, faces) for faces in FACES}
    title = "A move and an interference query of two cylinders"
    bench.report(Table(title, ["faces of each", "microseconds"], [list(row) for row in times.items()]))
    bench.write("interference.svg", line_plot(title, "faces of each", "microseconds",
                                              {"Nereus": list(times.items())}, log_x=True))
    return [Goal(f"interference: time with {more:,} faces over that with {fewer}",
                 times[more] / times[fewer], at_most=3) for fewer, more in zip(FACES, FACES[1:])]


def goals(bench: Bench) -> list[Goal]:
    return plate(bench) + interference(bench)


def run(bench: Bench, _: argparse.Namespace) -> None:
    goals(bench)
