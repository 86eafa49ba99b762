"""What all suites share: running programs, and reporting as tables, JSON and SVG."""

from .bench import Bench
from .plot import bar_plot, line_plot
from .process import Failure, Outcome, count
from .table import Table, figure

__all__ = ["Bench", "Failure", "Outcome", "Table", "bar_plot", "count", "figure", "line_plot"]
