"""The look that all pictures share, and how they are saved."""

import textwrap
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from mebp.text.wording import printable

#: A journal's column and its page, in inches.
COLUMN, PAGE = 3.5, 7.2

_SETTINGS: dict[Any, Any] = {
    "font.family": "DejaVu Sans",  # comes with Matplotlib, so every machine draws the same
    "font.size": 8,
    "axes.titlesize": 8,
    "axes.labelsize": 8,
    "figure.titlesize": 9,
    "figure.labelsize": 8,
    "legend.fontsize": 7.5,
    "legend.frameon": False,
    "xtick.labelsize": 7,
    "ytick.labelsize": 7,
    "axes.linewidth": 0.6,
    "grid.linewidth": 0.4,
    "lines.linewidth": 1,
    "lines.markersize": 3.5,
    "axes.titley": 1,  # else each drawing measures every axis again to place the title
    "figure.constrained_layout.use": False,  # see `lay_out`
    "figure.autolayout": False,
    "figure.dpi": 200,
    "savefig.dpi": 200,
    "pdf.fonttype": 42,  # publishers refuse the default, Type 3
    "svg.hashsalt": "mebp",  # else the ids are random
    "agg.path.chunksize": 10_000,
    "text.parse_math": False,  # a user's name may hold dollar signs
    "text.usetex": False,
}
# From 3.11 on, a missing letter's box comes from a font that takes half a second to embed.
_SETTINGS |= dict.fromkeys({"font.enable_last_resort"} & set(matplotlib.rcParams), False)

#: The formats, each with the metadata that keeps the time of day out of its files.
FORMATS: dict[str, dict[str, None]] = {
    ".png": {},
    ".pdf": {"CreationDate": None},
    ".svg": {"Date": None},
}


@contextmanager
def styled() -> Iterator[None]:
    """Draw and save within this. The caller's own Matplotlib settings return afterwards."""
    with matplotlib.rc_context(_SETTINGS), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        yield


def lay_out(figure: Figure) -> None:
    """Fix the layout for good. While a figure has a layout engine, saving it draws it twice."""
    if engine := figure.get_layout_engine():
        FigureCanvasAgg(figure)  # keeps one renderer, and with it the sizes of all texts
        engine.execute(figure)
    figure.set_layout_engine(None)


def save(figure: Figure, *paths: Path) -> None:
    lay_out(figure)
    for path in paths:
        path.parent.mkdir(parents=True, exist_ok=True)
        figure.savefig(path, metadata=FORMATS[path.suffix.lower()])


def wrapped(text: str, width: int) -> str:
    """`text` in three lines at most. A longer one loses its middle, as names differ at the ends."""
    text = printable(text)
    if len(text) > 2 * width:
        text = f"{text[: width - 1]}…{text[-width:]}"
    if len(text) > width and "(" in text:  # rather before the parameters than within a word
        parts = text.partition("(")
        if max(len(parts[0]), len(parts[2]) + 1) <= width:
            return f"{parts[0]}\n({parts[2]}"
    return textwrap.fill(text, width)
