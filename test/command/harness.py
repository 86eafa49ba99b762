"""What the tests of the command share."""

import os
import subprocess
import sys
import unittest
from pathlib import Path

NEREUS = os.environ["NEREUS"]
ROOT = Path(__file__).resolve().parents[2]
PATIENCE = 60  # seconds; reached only by a test that fails
# Ranks on this machine, over shared memory and loopback only.
MPIRUN = ["mpirun", "--oversubscribe", "--mca", "pml", "ob1", "--mca", "btl", "self,vader",
          "--mca", "oob_tcp_if_include", "lo", *(["--allow-run-as-root"] * (os.geteuid() == 0))]


def nereus(*arguments, text=""):
    return subprocess.run([NEREUS, *arguments], input=text, capture_output=True, encoding="utf-8",
                          timeout=PATIENCE, check=False)


def main():
    """Runs the script's tests, and ends with the total that test/run reads."""
    result = unittest.main(exit=False).result
    failed = len({getattr(test, "test_case", test) for test, _ in result.failures + result.errors})
    skipped = len(result.skipped)
    print(f"{result.testsRun - failed - skipped} passed, {failed} failed, {skipped} skipped")
    sys.exit(bool(failed))
