"""The benchmarks' machinery. No test here looks at how long anything took."""

import json
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path
from unittest import mock
from xml.etree import ElementTree

from harness import NEREUS, PATIENCE, ROOT, main

sys.path.insert(0, str(ROOT / "bench"))

from kit import Bench, Failure, Goal, Table, bar_plot, figure, line_plot
from targets.page import fill
from targets.suite import suites_with_goals
from workloads.systems import BYTECODE, VALUES
from workloads.timing import Case, Timings

BUILD = Path(NEREUS).resolve().parent


class Reports(unittest.TestCase):
    def test_figures_have_three_digits(self):
        self.assertEqual([figure(x) for x in (0.012345, 9.996, 12345.6, 0.0, -1.5)],
                         ["0.0123", "10.0", "12,346", "0", "-1.50"])

    def test_text_cannot_break_a_table(self):
        table = Table("", ["name", "count"], [["a|b\nc", 1200], ["d", None]])
        self.assertEqual(table.markdown().splitlines(), [
            "| name   | count |", "| ------ | ----: |", "| a\\|b c | 1,200 |", "| d      |       |"])

    def test_text_stays_text_in_plots(self):
        name = "</text><a>&\"'"
        for logarithmic in False, True:
            for plot in (bar_plot(name, name, {name: {name: 2.0, "none": None, "zero": 0}}, log=logarithmic),
                         line_plot(name, name, name, {name: [(1, 0), (2, 3)], "empty": []},
                                   log_x=logarithmic, log_y=logarithmic)):
                texts = [element.text for element in ElementTree.fromstring(plot)]
                self.assertEqual(texts.count(name), 4)

    def test_a_goal_is_met_on_its_own_side(self):
        goals = [Goal("", 2, at_least=2), Goal("", 1.9, at_least=2), Goal("", 2, at_most=2),
                 Goal("", 2.1, at_most=2), Goal("", None, at_most=2)]
        self.assertEqual([goal.verdict() for goal in goals],
                         ["met", "missed", "met", "missed", "not measured"])

    def test_filling_a_page_replaces_the_last_run(self):
        page = "a\n<!-- measured: x -->\n{}\n<!-- end -->\nb\n<!-- measured: y -->\n{}\n<!-- end -->\n"
        self.assertEqual(fill(page.format("old", "old"), {"x": r"\1 new"}),
                         page.format(r"\1 new", "Not measured."))

    def test_the_page_has_room_for_each_suite_with_goals(self):
        parts = {name: f"<{name}>" for name in ("machine", "goals", "new", *suites_with_goals())}
        page = fill((ROOT / "docs/performance.md").read_text(), parts)
        self.assertEqual([text for text in parts.values() if page.count(text) != 1], [])


class Runs(unittest.TestCase):
    def setUp(self):
        scratch = tempfile.TemporaryDirectory()
        self.addCleanup(scratch.cleanup)
        self.output = Path(scratch.name, "an 'odd' name")

    def bench(self, *words):
        return subprocess.run([ROOT / "bench/run", BUILD, *words, "--output", self.output],
                              capture_output=True, text=True, timeout=5 * PATIENCE, check=False)

    def test_a_run_leaves_a_table_json_and_plots(self):
        done = self.bench("list-replace", "2", "--systems=bytecode,c", "--runs=1")
        self.assertEqual(done.returncode, 0, done.stderr)
        self.assertIn("| list-replace, 2 threads |", (self.output / "results.md").read_text())
        records = json.loads((self.output / "results.json").read_text())["workloads"]
        self.assertEqual([(record["system"], record["runs"][0]["value"]) for record in records],
                         [("Nereus bytecode", 4950), ("C", 4950)])
        self.assertIn("Nereus bytecode", ElementTree.parse(self.output / "times.svg").getroot().itertext())

    def test_an_unknown_name_is_refused(self):
        done = self.bench("fibb")
        self.assertEqual(done.returncode, 1)
        self.assertIn("'fibb' is no suite", done.stderr)

    def test_a_wrong_value_ends_the_run(self):
        with mock.patch.dict(VALUES, {"list-replace": 1}), Bench(BUILD, self.output) as bench:
            with self.assertRaisesRegex(Failure, "should be 1, got 4950"):
                Timings(bench, [Case("list-replace", BYTECODE)], 1)

    def test_a_program_that_does_not_end_is_stopped(self):
        with Bench(BUILD, self.output) as bench, self.assertRaisesRegex(Failure, "did not end"):
            bench.execute([NEREUS, "(loop)"], timeout=0.1)


if __name__ == "__main__":
    main()
