"""Line and bar plots, as SVG text."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from xml.sax.saxutils import escape

from .table import figure

COLOURS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#333333", "#8c6d31",
           "#7b3294", "#999999"]
DASHES = ["none", "7 4", "2 3"]
LETTER = 7  # the width to allow for a letter
PLOT_WIDTH, PLOT_HEIGHT, TOP, BAR = 480, 300, 44, 13
Point = tuple[float, float]


@dataclass(frozen=True)
class Axis:
    ticks: list[float]
    logarithmic: bool

    def share(self, value: float) -> float:
        """How far along the axis the value lies, from 0 to 1."""
        low, high = self.ticks[0], self.ticks[-1]
        if self.logarithmic:
            return math.log(value / low) / math.log(high / low)
        return (value - low) / (high - low)


def fit_axis(values: Sequence[float], logarithmic: bool, base: int = 10) -> Axis:
    if logarithmic:
        low = math.floor(math.log(min(values, default=1), base) + 1e-9)
        high = max(low + 1, math.ceil(math.log(max(values, default=1), base) - 1e-9))
        stride = math.ceil((high - low) / 10)
        return Axis([base**power for power in range(low, high + stride, stride)], True)
    least, most = min([0, *values]), max([0, *values])
    if least == most:
        most = 1
    unit = 10**math.floor(math.log10((most - least) / 8))
    step = next(unit * times for times in (1, 2, 5, 10) if (most - least) / (unit * times) <= 8)
    return Axis([step * index for index in range(math.floor(least / step),
                                                 math.ceil(most / step - 1e-9) + 1)], False)


def drawable(value: float | None, logarithmic: bool) -> bool:
    return value is not None and math.isfinite(value) and (value > 0 or not logarithmic)


def text(x: float, y: float, words: str, anchor: str = "start", more: str = "") -> str:
    printable = re.sub("[\x00-\x1f\ud800-\udfff\ufffe\uffff]", " ", words)
    return f'<text x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}" {more}>{escape(printable)}</text>'


def rule(x1: float, y1: float, x2: float, y2: float, style: str = 'stroke="#ddd"') -> str:
    return f'<line x1="{x1:.1f}" y1="{y1:.1f}" x2="{x2:.1f}" y2="{y2:.1f}" {style}/>'


def box(x: float, y: float, width: float, colour: str) -> str:
    return f'<rect x="{x:.1f}" y="{y:.1f}" width="{width:.1f}" height="{BAR - 1}" fill="{colour}"/>'


def tick_text(value: float) -> str:
    return f"{value:,.10g}"


def width_of(labels: Sequence[str]) -> int:
    return LETTER * max(map(len, labels), default=0)


def document(title: str, width: float, height: float, parts: Sequence[str]) -> str:
    width = max(width, 24 + 9 * len(title))
    return "\n".join([
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width:.0f}" height="{height:.0f}" '
        f'viewBox="0 0 {width:.0f} {height:.0f}" font-family="sans-serif" font-size="12">',
        '<rect width="100%" height="100%" fill="white"/>',
        text(12, 24, title, more='font-size="14" font-weight="bold"'), *parts, "</svg>", ""])


def line_plot(title: str, x_label: str, y_label: str, series: Mapping[str, Sequence[Point]], *,
              log_x: bool = False, log_y: bool = False, dashed: Sequence[str] = ()) -> str:
    """A line for each name. A logarithmic x axis has powers of two, as for counts of processors."""
    lines = {name: [(x, y) for x, y in points if drawable(x, log_x) and drawable(y, log_y)]
             for name, points in series.items()}
    across = fit_axis([x for points in lines.values() for x, _ in points], log_x, 2)
    upward = fit_axis([y for points in lines.values() for _, y in points], log_y)
    left = 40 + width_of([tick_text(tick) for tick in upward.ticks])
    right, bottom = left + PLOT_WIDTH, TOP + PLOT_HEIGHT
    parts = [text(left + PLOT_WIDTH / 2, bottom + 38, x_label, "middle"),
             text(-TOP - PLOT_HEIGHT / 2, 20, y_label, "middle", 'transform="rotate(-90)"')]
    for tick in across.ticks:
        x = left + PLOT_WIDTH * across.share(tick)
        parts += [rule(x, TOP, x, bottom), text(x, bottom + 18, tick_text(tick), "middle")]
    for tick in upward.ticks:
        y = bottom - PLOT_HEIGHT * upward.share(tick)
        parts += [rule(left, y, right, y), text(left - 6, y + 4, tick_text(tick), "end")]
    for index, (name, points) in enumerate(lines.items()):
        colour = COLOURS[index % len(COLOURS)]
        dashes = DASHES[1 if name in dashed else index // len(COLOURS) % len(DASHES)]
        style = f'stroke="{colour}" stroke-width="2" stroke-dasharray="{dashes}"'
        places = [(left + PLOT_WIDTH * across.share(x), bottom - PLOT_HEIGHT * upward.share(y))
                  for x, y in points]
        path = " ".join(f"{x:.1f},{y:.1f}" for x, y in places)
        parts.append(f'<polyline points="{path}" fill="none" {style}/>')
        if name not in dashed and len(places) <= 40:
            parts += [f'<circle cx="{x:.1f}" cy="{y:.1f}" r="3" fill="{colour}"/>'
                      for x, y in places]
        y = TOP + 8 + 18 * index
        parts += [rule(right + 20, y, right + 44, y, style), text(right + 50, y + 4, name)]
    return document(title, right + 62 + width_of(list(lines)),
                    max(bottom + 50, TOP + 18 * len(lines) + 12), parts)


def bar_plot(title: str, value_label: str, groups: Mapping[str, Mapping[str, float | None]], *,
             log: bool = False) -> str:
    """Level bars: groups[GROUP][SERIES] is a value. A series has one colour in all groups."""
    bars = {group: {name: value for name, value in values.items()
                    if value is not None and drawable(value, log)}
            for group, values in groups.items()}
    names = list(dict.fromkeys(name for values in bars.values() for name in values))
    colours = {name: COLOURS[index % len(COLOURS)] for index, name in enumerate(names)}
    lengths = [value for values in bars.values() for value in values.values()]
    # On a logarithmic axis, the shortest bar needs a length too.
    axis = fit_axis(lengths + [value / 1.2 for value in lengths], log)
    left = 24 + width_of(list(bars))
    bottom = TOP + sum(BAR * (max(1, len(values)) + 1) for values in bars.values())
    parts = [text(left + PLOT_WIDTH / 2, bottom + 38, value_label, "middle")]
    for tick in axis.ticks:
        x = left + PLOT_WIDTH * axis.share(tick)
        parts += [rule(x, TOP, x, bottom), text(x, bottom + 18, tick_text(tick), "middle")]
    y, origin = TOP + BAR / 2, left + (0 if log else PLOT_WIDTH * axis.share(0))
    for group, values in bars.items():
        height = BAR * max(1, len(values))
        parts.append(text(left - 8, y + height / 2 + 4, group, "end"))
        for index, (name, value) in enumerate(values.items()):
            start, end = sorted((origin, left + PLOT_WIDTH * axis.share(value)))
            label = f"{value:,}" if isinstance(value, int) else figure(value)
            parts += [box(start, y + BAR * index, end - start, colours[name]),
                      text(end + 4, y + BAR * index + 10, label, more='font-size="10"')]
        y += height + BAR
    legend = left + PLOT_WIDTH + 64
    for index, name in enumerate(names):
        parts += [box(legend, TOP + 18 * index, BAR, colours[name]),
                  text(legend + 20, TOP + 18 * index + 10, name)]
    return document(title, legend + 32 + width_of(names),
                    max(bottom + 50, TOP + 18 * len(names) + 12), parts)
