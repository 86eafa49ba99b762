"""The layers, read from the table in docs/architecture.md, so that the page and the checks agree."""

import re
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
ROW = re.compile(r"^\| `([\w/.]+)` \|[^|]*\|([^|]*)\|$", re.MULTILINE)
USES = {folder: re.findall(r"`([\w/.]+)`", uses)
        for folder, uses in ROW.findall((ROOT / "docs/architecture.md").read_text())}
# These stand on everything.
UNLAYERED = ("test/", "bench/", "modules.c")


def layer_of(path: str) -> str | None:
    """The row of a file: its own, or its folder's. A row does not cover the folders inside it."""
    return next((name for name in (path, f"{Path(path).parent}/") if name in USES), None)


def reach(layer: str) -> set[str]:
    """A layer and all that it may use, directly or not. A cycle in the table ends in an error."""
    return {layer}.union(*map(reach, USES[layer]))
