"""Tables, written as Markdown that also lines up on a terminal."""

import math
from dataclasses import dataclass, field

Cell = str | int | float | None


def figure(number: float) -> str:
    """Three significant digits, with no exponent."""
    if number == 0 or not math.isfinite(number):
        return f"{number:g}"
    return f"{number:,.{max(0, 2 - math.floor(math.log10(abs(float(f'{number:.3g}')))))}f}"


def cell_text(cell: Cell) -> str:
    if cell is None:
        return ""
    if isinstance(cell, str):
        return " ".join(cell.split()).replace("|", "\\|")
    return f"{cell:,}" if isinstance(cell, int) else figure(cell)


@dataclass
class Table:
    title: str
    columns: list[str]
    rows: list[list[Cell]] = field(default_factory=list)

    def add(self, *cells: Cell) -> None:
        if len(cells) != len(self.columns):
            raise ValueError(f"{self.title}: {len(cells)} cells for {len(self.columns)} columns")
        self.rows.append(list(cells))

    def markdown(self) -> str:
        """Columns that hold numbers are set to the right."""
        columns = []
        for index, heading in enumerate(self.columns):
            cells = [row[index] for row in self.rows]
            texts = [cell_text(cell) for cell in (heading, *cells)]
            width = max(3, *map(len, texts))
            numeric = any(isinstance(cell, (int, float)) for cell in cells)
            texts = [text.rjust(width) if numeric else text.ljust(width) for text in texts]
            columns.append([texts[0], "-" * (width - 1) + (":" if numeric else "-"), *texts[1:]])
        return "\n".join(f"| {' | '.join(row)} |" for row in zip(*columns))
