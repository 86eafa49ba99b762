"""Every goal of speed and memory, measured in one run. Fills in docs/performance.md.

Use a quiet machine. A run of some suites only, or one in which a suite fails, leaves docs/ alone.
"""

import argparse
import shutil
import sys
from collections import Counter
from collections.abc import Sequence

from kit import Bench, Failure, Goal, Table, goal_table
from kit.suites import load, suite_names

from .page import fill, pictures

# Plots that the page shows under a suite's tables.
PLOTS = {"workloads": ["times.svg"], "figure4": ["figure4a.svg", "figure4b.svg", "figure4c.svg"],
         "realtime": ["cycles.svg"]}
PACKAGES = ["euslisp", "jskeus", "sbcl", "lua5.4", "luajit", "gcc"]


def suites_with_goals() -> list[str]:
    names = [name for name in suite_names() if hasattr(load(name), "goals")]
    return sorted(names, key=lambda name: name != "workloads")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("suites", nargs="*", metavar="SUITE", help=", ".join(suites_with_goals()))


def machine_table(bench: Bench) -> Table:
    facts = {**bench.machine, "Nereus": bench.execute([bench.nereus, "--version"]).output.split()[-1]}
    if shutil.which("dpkg-query"):
        listing = bench.execute(["dpkg-query", "-W", "-f", "${Package} ${Version}\n"]).output
        versions = dict(line.split(" ", 1) for line in listing.splitlines())
        facts |= {package: versions[package] for package in PACKAGES if versions.get(package)}
    return Table("The machine", ["what", "which"],
                 [[what, f"{fact:.2f}" if isinstance(fact, float) else str(fact)]
                  for what, fact in facts.items()])


def section(tables: Sequence[Table], plots: Sequence[str]) -> str:
    return "\n\n".join([*(f"**{table.title}**\n\n{table.markdown()}" for table in tables),
                        *(f"![A plot of the figures above](performance/{plot})" for plot in plots)])


def publish(bench: Bench, page: str) -> None:
    docs = bench.root / "docs"
    (docs / "performance").mkdir(exist_ok=True)
    for picture in pictures(page):
        shutil.copyfile(bench.output / picture, docs / "performance" / picture)
    (docs / "performance.md").write_text(page, encoding="utf-8")
    print(f"Filled in {docs / 'performance.md'}")


def run(bench: Bench, options: argparse.Namespace) -> None:
    known = suites_with_goals()
    for name in options.suites:
        if name not in known:
            raise Failure(f"{name!r} is none of the suites with goals: {', '.join(known)}")
    parts = {"machine": machine_table(bench).markdown()}
    found: list[Goal] = []
    failed = []
    for name in options.suites or known:
        first = len(bench.tables)
        try:
            found += load(name).goals(bench)
        except Failure as failure:
            bench.clear_progress()
            print(f"bench {name}: {failure}", file=sys.stderr)
            failed.append(name)
            continue
        if bench.tables[first:]:
            parts[name] = section(bench.tables[first:], PLOTS.get(name, []))

    table = goal_table(found)
    bench.report(table)
    verdicts = Counter(goal.verdict() for goal in found)
    summary = f"Goals: {', '.join(f'{number} {verdict}' for verdict, number in verdicts.items())}."
    print(f"\n{summary}")
    parts["goals"] = f"{summary}\n\n{table.markdown()}"
    page = fill((bench.root / "docs/performance.md").read_text(encoding="utf-8"), parts)
    bench.write("performance.md", page)
    if failed:
        raise Failure(f"these suites failed: {', '.join(failed)}")
    if not options.suites:
        publish(bench, page)
