"""Finds the suites: the folders beside the kit that hold a suite.py."""

import importlib
from pathlib import Path
from types import ModuleType


def suite_names() -> list[str]:
    return sorted(path.parent.name for path in Path(__file__).parents[1].glob("*/suite.py"))


def load(name: str) -> ModuleType:
    return importlib.import_module(f"{name}.suite")
