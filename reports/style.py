"""The look that all pictures share, the size of their text, and how they are saved."""

import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from tempfile import NamedTemporaryFile
from typing import Any

import matplotlib
from matplotlib import font_manager
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.text import Text
from matplotlib.textpath import text_to_path

from mebp.errors import InputError, InputWarning
from reports.labels import broken
from reports.settings import Settings
from reports.settings.publishers import DEFAULT, PUBLISHERS

#: In points. Publishers refuse smaller type.
SMALLEST_TYPE = 7
#: Else it depends on the font, and on the version of Matplotlib.
LINE_SPACING = 1.15

_SIZES = [
    *("axes.titlesize", "axes.labelsize", "figure.titlesize", "figure.labelsize"),
    *("legend.fontsize", "xtick.labelsize", "ytick.labelsize"),
]
_OURS: dict[Any, Any] = {
    **dict.fromkeys(_SIZES, "medium"),
    "axes.axisbelow": True,
    "axes.edgecolor": "0.3",
    "axes.grid": True,
    "axes.linewidth": 0.6,
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlepad": 4,
    "figure.dpi": 200,
    "grid.color": "0.9",
    "grid.linewidth": 0.4,
    "hatch.linewidth": 0.4,
    "legend.frameon": False,
    "lines.linewidth": 1,
    "lines.markersize": 3.5,
    **{f"{axis}tick.major.{key}": 2 for axis in "xy" for key in ("size", "pad")},
    **{f"{axis}tick.major.width": 0.6 for axis in "xy"},
}
#: No style file changes these.
_FIXED: dict[Any, Any] = {
    "agg.path.chunksize": 10_000,
    "axes.titley": 1,  # else each drawing measures every axis again to place the title
    "figure.autolayout": False,
    "figure.constrained_layout.use": False,  # see `lay_out`
    "pdf.fonttype": 42,  # publishers refuse the default, Type 3
    "savefig.bbox": None,  # cropping would change the width
    "svg.hashsalt": "mebp",  # else the ids are random
    "text.hinting": "none",  # so that a text is as wide in a PNG as in a PDF
    "text.parse_math": False,  # a user's name may hold dollar signs
    "text.usetex": False,
}
# From 3.11 on, a missing letter's box comes from a font that takes half a second to embed.
_FIXED |= dict.fromkeys({"font.enable_last_resort"} & set(matplotlib.rcParams), False)

#: The formats, each with the metadata that keeps the time of day out of its files.
FORMATS: dict[str, dict[str, None]] = {
    ".png": {},
    ".pdf": {"CreationDate": None},
    ".svg": {"Date": None},
}


@contextmanager
def styled(settings: Settings | None = None, texts: Iterable[str] = ()) -> Iterator[None]:
    """Draw and save within this. The caller's own Matplotlib settings count only outside it.

    `texts` are what users wrote, for whose characters a font must be found.
    """
    settings, rc = settings or Settings(), matplotlib.rcParams
    publisher = PUBLISHERS.get(settings.style or "", DEFAULT)
    with matplotlib.rc_context(), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        warnings.filterwarnings("ignore", "vert: bool")  # seaborn's boxes still pass it
        matplotlib.rcdefaults()
        rc.update(_OURS | {"font.family": publisher.font, "font.size": publisher.font_size})
        rc.update(style_of(settings.style_sheet) | _FIXED)
        for key in ["font.size", *_SIZES]:
            rc[key] = max(FontProperties(size=rc[key]).get_size(), SMALLEST_TYPE)  # type: ignore[index]
        rc["font.family"] = _fonts(rc["font.family"], "".join(texts))
        yield


@cache
def style_of(sheet: str) -> dict[Any, Any]:
    """The settings in the text of a .mplstyle file."""
    if not sheet:
        return {}
    with NamedTemporaryFile("w", encoding="utf-8") as file:
        print(sheet, file=file, flush=True)
        try:
            found = matplotlib.rc_params_from_file(file.name, True, use_default_template=False)
        except (ValueError, KeyError) as error:
            raise InputError(f"The style file cannot be used: {error}") from None
    # The others, such as the backend, are about the program and not the picture.
    pictorial = ("axes", "boxplot", "figure", "font", "grid", "hatch", "legend", "lines")
    pictorial += ("patch", "savefig.dpi", "text", "xtick", "ytick")  # type: ignore[assignment]
    return {key: value for key, value in found.items() if key.startswith(pictorial)}


def widths(settings: Settings) -> tuple[float, float]:
    """Of a column and of the page, in inches. A style file's `figure.figsize` is its column."""
    column, page, *_ = PUBLISHERS.get(settings.style or "", DEFAULT)
    column = style_of(settings.style_sheet).get("figure.figsize", [column])[0]
    return column, column if column > 0.6 * page else page


def _fonts(families: list[str], text: str) -> list[str]:
    """`families`, and then installed ones for the characters that they lack."""

    def lacking(characters: set[str], path: str) -> set[str]:
        with suppress(OSError, RuntimeError):  # a font that cannot be read has none
            font = font_manager.get_font(path)
            return {each for each in characters if not font.get_char_index(ord(each))}
        return characters

    families, missing = list(families), {c for c in text if c.isprintable() and not c.isascii()}
    for family in families if missing else ():
        missing = lacking(missing, font_manager.findfont(FontProperties(family=[family])))
    for font in _installed() if missing else ():
        if (rest := lacking(missing, font.fname)) != missing:
            families, missing = [*families, font.name], rest
    if missing:
        advice = "Install one that does, or give other labels under [report]."
        message = f"No installed font has {' '.join(sorted(missing))}. {advice}"
        warnings.warn(message, InputWarning, stacklevel=2)
    return families


def _installed() -> list[font_manager.FontEntry]:
    """The regular fonts, Matplotlib's own first, with those installed since it last looked."""
    manager = font_manager.fontManager
    for path in set(font_manager.findSystemFonts()) - {font.fname for font in manager.ttflist}:
        with suppress(OSError, RuntimeError):
            manager.addfont(path)
    regular = [f for f in manager.ttflist if f.style == "normal" and 300 < int(f.weight) < 600]
    usable = [font for font in regular if not font.name.startswith(("Last Resort", "cm"))]
    return sorted(usable, key=lambda font: (font.name != "DejaVu Sans", font.name, font.fname))


def line_height() -> float:
    """Of a line of the largest text, in inches."""
    return 1.25 * _largest_type() / 72


def text_width(text: str) -> float:
    """Of the longest line, in inches, in the largest type that a figure uses."""
    families = tuple(matplotlib.rcParams["font.family"])
    ems = max(sum(_ems(character, families) for character in line) for line in text.split("\n"))
    return ems * _largest_type() / 72


def wrapped(text: str, inches: float) -> str:
    """`text` in lines of at most this width, broken between words."""
    fits = text_width(text) <= inches and text.isprintable()
    return text if fits else "\n".join(broken(text, inches, text_width))


def text_height(*texts: str) -> float:
    """Of the one with the most lines, in inches."""
    return line_height() * max((text.count("\n") + 1 for text in texts if text), default=0)


def _largest_type() -> float:
    return _in_points(*(matplotlib.rcParams[key] for key in ["font.size", *_SIZES]))  # type: ignore[index]


@cache
def _in_points(*sizes: Any) -> float:
    return max(FontProperties(size=size).get_size() for size in sizes)


@cache
def _ems(character: str, families: tuple[str, ...]) -> float:
    font = FontProperties(family=list(families), size=1)
    measure = text_to_path.get_text_width_height_descent
    # Between two bars, as a space alone has no width.
    return float(measure(f"|{character}|", font, False)[0] - measure("||", font, False)[0])


def lay_out(figure: Figure) -> None:
    """Fix the layout for good. While a figure has a layout engine, saving it draws it twice."""
    if engine := figure.get_layout_engine():
        for text in figure.findobj(Text):
            text.set_linespacing(LINE_SPACING)
        FigureCanvasAgg(figure)  # keeps one renderer, and with it the sizes of all texts
        engine.execute(figure)
        figure.set_layout_engine(None)
        for axes in figure.axes:
            _thin_out_ticks(axes)


def _thin_out_ticks(axes: Any) -> None:
    """Hide each tick's label that would touch the one before it, or the figure's edge."""
    for along, axis in enumerate((axes.xaxis, axes.yaxis)):
        (low, high), taken = sorted(axis.get_view_interval()), []  # type: ignore[var-annotated]
        slack, page = 1e-9 * (high - low), axes.figure.bbox
        for label in axis.get_ticklabels():
            if label.get_text() and low - slack <= label.get_position()[along] <= high + slack:
                box = label.get_window_extent()
                room = box.padded(0 if along or label.get_rotation() else axes.figure.dpi / 30, 0)
                if room.count_overlaps(taken) or box.x0 < page.x0 or box.x1 > page.x1:
                    label.set_visible(False)
                else:
                    taken.append(box)


def save(figure: Figure, *paths: Path, caption: str = "") -> None:
    """A PDF keeps the caption as its subject."""
    lay_out(figure)
    for path in paths:
        path.parent.mkdir(parents=True, exist_ok=True)
        subject = {"Subject": caption} if caption and path.suffix.lower() == ".pdf" else {}
        figure.savefig(path, metadata=FORMATS[path.suffix.lower()] | subject)
