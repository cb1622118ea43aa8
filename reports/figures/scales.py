"""Axes whose ticks read as ordinary numbers."""

import math
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.ticker import LogLocator, MaxNLocator, NullLocator

from reports.style import line_height, text_height, text_width, wrapped


def set_scale(axis: Axis, scale: str, **options: Any) -> None:
    """Call this after drawing. A log axis always gets more than one tick."""
    low, high = axis.get_data_interval()
    if 0 <= high - low < 1e-6 * abs(high):  # the values differ by rounding alone
        axis.set_data_interval(low - 0.01 * abs(low), high + 0.01 * abs(high))
    getattr(axis.axes, "set_xscale" if axis is axis.axes.xaxis else "set_yscale")(scale, **options)
    axis.axes.autoscale_view()
    if scale == "log":
        low, high = sorted(axis.get_view_interval())
        steps = (1,) if high > 100 * low else (1, 2, 5) if high > 5 * low else range(1, 10)
        axis.set_major_locator(LogLocator(subs=steps, numticks=12))
    axis.set_minor_locator(NullLocator())
    if scale == "linear":
        axis.set_major_locator(MaxNLocator("auto", steps=[1, 2, 5, 10]))
    axis.set_major_formatter(_plain)


def _plain(value: float, _: float) -> str:
    text = f"{value:z,.7g}".replace("e+0", "e").replace("e+", "e").replace("e-0", "e-")
    return "0" if abs(value) < 1e-15 else text.replace("-", "\N{MINUS SIGN}")


def time_scale(axes: Axes) -> None:
    """A logarithmic x axis of seconds, labelled in the units that suit each tick."""
    set_scale(axes.xaxis, "log")
    units = [(1, "s"), (1e-3, "ms"), (1e-6, "µs"), (0, "ns")]

    def text(seconds: float, _: float) -> str:
        size, unit = next(unit for unit in units if seconds >= 0.999 * unit[0])
        return f"{seconds / (size or 1e-9):,.6g} {unit}"

    axes.xaxis.set_major_formatter(text)


def gap_scale(axis: Axis, gaps: list[float]) -> None:
    """From zero to above the largest gap: linear at first, and logarithmic from 0.1 or 1 on."""
    largest = max([*gaps, 0.1])
    knee = 1 if largest > 100 else 0.1
    set_scale(axis, "symlog", linthresh=knee, linscale=0.5)
    axis.axes.set(**{"xlim" if axis is axis.axes.xaxis else "ylim": (-0.45 * knee, 2 * largest)})
    decades = range(round(math.log10(knee)), math.floor(math.log10(2 * largest)) + 1)
    axis.set_ticks([0, *(10.0**power for power in decades)])


def number_ticks(axes: Axes, name: str, values: list[float], scale: str | None) -> None:
    """An x axis with a tick at each value, unless they are many. Sizes get a log scale."""
    is_wide = min(values) > 0 and max(values) >= (5 if name == "nodes" else 50) * min(values)
    set_scale(axes.xaxis, scale or ("log" if is_wide else "linear"))
    if len(values) <= 12:
        axes.set_xticks(values)
    if len(values) == 1:
        axes.set_xlim(values[0] - 1, values[0] + 1)
    axes.grid(False, axis="x")


def name_ticks(axes: Axes, names: list[str], inches: float) -> float:
    """Put these at 0, 1, ... of an x axis this long, and return the height that they take.

    They stand upright if they do not fit side by side.
    """
    room = inches / len(names) - 0.06
    texts = [wrapped(name, max(room, 0.6)) for name in names]
    is_upright = max(map(text_width, texts)) > room
    if is_upright:
        texts = [wrapped(name, 1.2) if room > 2 * line_height() else name for name in names]
    axes.set_xticks(np.arange(len(names)), texts, rotation=90 * is_upright)
    axes.set_xlim(-0.5, len(names) - 0.5)
    axes.grid(False, axis="x")
    return max(map(text_width, texts)) if is_upright else text_height(*texts)
