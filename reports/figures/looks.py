"""Each algorithm's colour, marker and dash, which depend on nothing but the folder."""

from typing import Any, NamedTuple

from matplotlib.colors import to_hex

from reports.labels import by_variants
from reports.settings import Settings
from reports.style import style_of

#: Seaborn's palette for the colour-blind without its yellow, and five darker colours.
COLOURS = [
    *("#949494", "#0173b2", "#de8f05", "#029e73", "#cc78bc", "#d55e00", "#332288"),
    *("#56b4e9", "#882255", "#999933", "#000000", "#ca9161", "#663300"),
]
#: There are 11 markers and 7 dashes, so no two algorithms of 77 look alike in grey.
MARKERS = "XosD^vP<*>h"
DASHES = [(1, 1), (4, 1.5), (3, 1, 1, 1), (), (6, 2), (2, 2), (4, 1, 1, 1, 1, 1)]
HATCHES = ["", "////", "\\\\\\\\", "xxxx", "....", "----", "++++"]
#: These keep their looks from one folder to the next.
_FIRST = ["bip", "sweep", "sweep_critical", "bus"]


class Look(NamedTuple):
    colour: str
    marker: str
    dashes: tuple[float, ...]
    hatch: str

    @property
    def point(self) -> dict[str, Any]:
        """As Matplotlib's keywords, like those that follow."""
        return {"color": self.colour, "marker": self.marker, "linestyle": ""}

    @property
    def line(self) -> dict[str, Any]:
        return self.point | {"linestyle": (0, self.dashes) if self.dashes else "-", "mew": 0}

    @property
    def level(self) -> dict[str, Any]:
        return self.line | {"marker": ""}

    @property
    def patch(self) -> dict[str, Any]:
        return {"facecolor": self.colour, "hatch": self.hatch, "edgecolor": "0.1", "lw": 0.4}


def _nth_look(place: int, colours: list[str]) -> Look:
    """The first colour is BIP's alone."""
    choices: list[Any] = [MARKERS, DASHES, HATCHES]
    colour = colours[1 + (place - 1) % (len(colours) - 1)] if place and colours[1:] else colours[0]
    return Look(colour, *(each[place % len(each)] for each in choices))


def looks(settings: Settings, algorithms: list[str]) -> dict[str, Look]:
    """By the order in which the folder first saw them, which no filter or newcomer changes."""
    names = list(dict.fromkeys([*_FIRST, *settings.seen, *algorithms]))
    cycle = style_of(settings.style_sheet).get("axes.prop_cycle")
    palette = [to_hex(each) for each in (cycle.by_key() if cycle else {}).get("color", COLOURS)]
    # A colour that the user gave to one algorithm is no other's.
    given = {key: to_hex(colour) for key, colour in settings.colours.items()}
    spare = [each for each in palette if each not in given.values()]
    palette = [spare.pop() if each in given.values() and spare else each for each in palette]
    found = {name: _nth_look(place, palette) for place, name in enumerate(names)}
    for variants, colour in by_variants(given, names):
        found |= {name: found[name]._replace(colour=colour) for name in variants}
    return found
