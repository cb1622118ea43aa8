"""What the report's figures have in common: their size, panels and legend."""

import io
import math
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import matplotlib
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from reports.settings import Settings
from reports.style import line_height, text_height, text_width, widths, wrapped

#: "column", "page" or inches. With None, a figure takes a column if it fits one, and else a page.
Width = str | float | None

#: In inches: the room for a y axis's ticks and label, and the most that panels take in a column.
MARGIN, _COLUMN_HEIGHT = 0.5, 4.2


class Drawing(NamedTuple):
    figure: Figure
    caption: str


class StyledFigure(Figure):
    """A figure that is saved under the settings that it was drawn with, wherever that happens."""

    def __init__(self, *arguments: Any, **keywords: Any) -> None:
        super().__init__(*arguments, **keywords)
        own = ("font", "pdf", "savefig", "svg", "text")
        self._settings = {k: v for k, v in matplotlib.rcParams.items() if k.startswith(own)}

    def savefig(self, *arguments: Any, **keywords: Any) -> None:
        with matplotlib.rc_context(self._settings):
            super().savefig(*arguments, **keywords)

    def _repr_png_(self) -> bytes:
        self.savefig(png := io.BytesIO(), format="png")
        return png.getvalue()


class Sheet:
    """The room for one figure. Its width is exact, and it grows in height with what it holds."""

    def __init__(self, settings: Settings, width: Width = None) -> None:
        self._column, page = widths(settings)
        sizes: dict[Any, float] = {"column": self._column, "page": page, None: page}
        self.width, self._may_narrow = float(sizes.get(width, width or 0)), width is None
        self.figure = StyledFigure((self.width, 1), layout="constrained")
        #: About what each panel gets, in inches.
        self.panel_width = self.width

    @property
    def is_narrow(self) -> bool:
        return self.width < 5.5

    def prefer_column(self) -> None:
        if self._may_narrow:
            self.width = self._column
            self.figure.set_figwidth(self.width)

    def panels(
        self, titles: Sequence[str], columns: int, height: float, left: float = MARGIN, **share: Any
    ) -> list[Axes]:
        """A panel of this height for each title, with `left` inches for the y axis of a row."""
        if len(titles) == 1 or (
            len(titles) == 2 and 2 * height <= _COLUMN_HEIGHT and left == MARGIN
        ):
            self.prefer_column()
            columns = 1 if self._may_narrow and self.is_narrow else columns
        columns = max(min(columns, int((self.width - left) / 1.2)), 1)
        rows = math.ceil(len(titles) / columns)
        columns = math.ceil(len(titles) / rows)
        grid = list(self.figure.subplots(rows, columns, squeeze=False, **share).flat)
        for spare in grid[len(titles) :]:
            spare.remove()
        for axes in grid[: len(titles)]:  # a panel above a gap is the last of its column
            axes.tick_params(labelbottom=True)
        gaps = 0.12 if share.get("sharey") else MARGIN
        self.panel_width = (self.width - left - 0.1 - gaps * (columns - 1)) / columns
        titles = [wrapped(title, self.panel_width) for title in titles]
        for axes, title in zip(grid, titles, strict=False):
            axes.set_title(title)
        self.figure.set_figheight(rows * (height + text_height(*titles) + line_height() + 0.15))
        return grid[: len(titles)]

    def grow(self, inches: float) -> None:
        self.figure.set_figheight(self.figure.get_figheight() + inches)

    def label_axes(self, x: str, y: str = "") -> None:
        is_single = len(self.figure.axes) == 1
        x = wrapped(x, self.panel_width if is_single else self.width - 0.2)
        y = wrapped(y, self.figure.get_figheight() - 0.35)
        if is_single:
            self.figure.axes[0].set(xlabel=x, ylabel=y)
        else:
            self.figure.supxlabel(x)
            if y:
                self.figure.supylabel(y)
        self.grow(text_height(x) + 0.05)

    def row_names(self, names: Iterable[str]) -> tuple[list[str], float, float]:
        """Names for a y axis, with the width that they take and the height of a row."""
        texts = [wrapped(name, min(0.42 * self.width, 2.2)) for name in names]
        return texts, max(map(text_width, texts)) + 0.15, text_height(*texts) + 0.03

    def legend(self, entries: Sequence[tuple[str, Artist]], title: str | None = None) -> None:
        """Above the panels, in as few rows as the width allows."""
        handle, gap = 2.1 * line_height(), 0.8 * line_height()
        labels = [wrapped(label, self.width - handle - 0.3) for label, _ in entries]
        for count in range(len(labels), 0, -1):
            # Matplotlib fills the columns from the left, and the first ones take the remainder.
            size, longer = divmod(len(labels), count)
            ends = [place * size + min(place, longer) for place in range(count + 1)]
            columns = ["\n".join(labels[a:b]) for a, b in pairwise(ends)]
            is_even = count == math.ceil(len(labels) / math.ceil(len(labels) / count))
            if is_even and sum(text_width(c) + handle + gap for c in columns) <= self.width:
                break
        handles = [artist for _, artist in entries]
        blanks = [""] * len(labels)  # as a label that starts with an underscore would be dropped
        made = self.figure.legend(
            handles, blanks, loc="outside upper center", ncols=count, **LEGEND
        )
        for text, label in zip(made.texts, labels, strict=True):
            text.set_text(label)
        made.set_title(title := wrapped(title or "", self.width - 0.2))
        self.grow(1.15 * text_height(*columns) + text_height(title) + 0.08)


LEGEND: dict[str, Any] = {
    "handlelength": 2.2,
    "handletextpad": 0.4,
    "columnspacing": 1,
    "labelspacing": 0.25,
    "borderpad": 0,
    "borderaxespad": 0.3,
}
