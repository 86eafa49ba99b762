"""The examples of the README and docs/ run as they are printed, and their links lead somewhere.

Each block runs alone, in an empty folder. A Lisp form that has a value as its comment must give it.
A page names the options for its Lisp in a line `<!-- examples run with: OPTIONS -->`."""

import os
import re
import shlex
import shutil
import subprocess
import tempfile
import unittest
from pathlib import Path

from harness import NEREUS, PATIENCE, ROOT, main, nereus

PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted(ROOT.glob("docs/*.md"))]
BLOCK = re.compile(r"^```(lisp|sh)\n(.*?)^```", re.MULTILINE | re.DOTALL)
VALUE = re.compile(r"^(\(.*\)) +; (nil|t|-?[\d.]+|#[fi]?\([^;]*\)|\([^;]*\))$", re.MULTILINE)
# These build or install the project, which the other steps of CI do.
SETS_UP = re.compile(r"^(\./dev|\./configure|make|sudo|apt|git) ", re.MULTILINE)


def options_of(text):
    found = re.search(r"<!-- examples run with: (.*) -->", text)
    return shlex.split(found[1]) if found else []


class Docs(unittest.TestCase):
    def run_block(self, language, code, options):
        with tempfile.TemporaryDirectory() as folder:
            Path(folder, "examples").symlink_to(ROOT / "examples")
            if language == "sh":
                command = ["sh", "-ec", code]
            elif any(option.startswith("--target") for option in options):
                Path(folder, "example.l").write_text(code)
                command = [NEREUS, *options, "example.l"]
            else:
                Path(folder, "example.l").write_text(VALUE.sub(r"(check-near \1 '\2)", code))
                command = [NEREUS, *options, ROOT / "test/lisp/check.l", "example.l", "(report-checks)"]
            environment = os.environ | {"PATH": f"{Path(NEREUS).parent}:{os.environ['PATH']}",
                                        "XDG_CACHE_HOME": folder, "OMPI_ALLOW_RUN_AS_ROOT": "1",
                                        "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1"}
            done = subprocess.run(command, cwd=folder, env=environment, stdin=subprocess.DEVNULL,
                                  capture_output=True, text=True, timeout=4 * PATIENCE, check=False)
        self.assertEqual(done.returncode, 0, done.stderr)

    def test_examples_run(self):
        has_irteus = nereus("--irteus", "(exit)").returncode == 0
        for page in PAGES:
            text = page.read_text()
            for language, code in BLOCK.findall(text):
                options = options_of(text)
                if SETS_UP.search(code) or ("mpirun" in code and not shutil.which("mpirun")):
                    continue
                if has_irteus or "irteus" not in code + "".join(options):
                    with self.subTest(page=page.name, code=code):
                        self.run_block(language, code, options)

    def test_links_and_paths_exist(self):
        paths = r"`((?:base|eus|mem|thread|geo|targets|test|bench|examples|docs)/[\w./-]+\.[a-z]+)`"
        for page in PAGES:
            text = page.read_text()
            named = [page.parent / link for link in re.findall(r"\]\(([^)#:]+)(?:#[^)]*)?\)", text)]
            named += [ROOT / path for path in re.findall(paths, text) if f"new file `{path}`" not in text]
            self.assertEqual([str(path) for path in named if not path.exists()], [], page.name)

    def test_the_readme_lists_every_page(self):
        readme = (ROOT / "README.md").read_text()
        self.assertEqual([page.name for page in PAGES[2:] if f"(docs/{page.name})" not in readme], [])


if __name__ == "__main__":
    main()
