"""What all suites share: running programs, and reporting as tables, JSON and SVG."""

from .bench import Bench
from .goal import Goal, goal_table, ratio
from .plot import bar_plot, line_plot
from .process import Failure, Outcome, count, read_figures
from .table import Table, figure

__all__ = ["Bench", "Failure", "Goal", "Outcome", "Table", "bar_plot", "count", "figure",
           "goal_table", "line_plot", "ratio", "read_figures"]
