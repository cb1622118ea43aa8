"""Names beside the points of a scatter plot, wherever they cover nothing."""

from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.transforms import Bbox

from reports.style import SMALLEST_TYPE

#: Where a name may go, best first, as a direction from its point.
_SIDES = [(-1, -1), (1, 1), (1, 0), (-1, 0), (0, -1), (0, 1), (1, -1), (-1, 1)]
#: In points: a marker's radius, and a name's distances from it. All but the first get a line.
_RADIUS, _DISTANCES = 3, (4, 11, 19)


class Label(NamedTuple):
    text: str
    x: float
    y: float
    is_prominent: bool


def place_labels(axes: Axes, labels: list[Label]) -> None:
    """Call this after the layout. A name that finds no room is left to the legend."""
    pixels = axes.figure.dpi / 72
    centres = axes.transData.transform(np.reshape([label[1:3] for label in labels], (-1, 2)))
    taken = [Bbox([centre, centre]).padded(_RADIUS * pixels) for centre in centres]
    for index in sorted(range(len(labels)), key=lambda index: not labels[index].is_prominent):
        name, x, y, is_prominent = labels[index]
        colour = "0.05" if is_prominent else "0.42"
        text = axes.text(x, y, name, fontsize=SMALLEST_TYPE, color=colour, zorder=4)
        text.set_in_layout(False)
        size = text.get_window_extent().size
        others = taken[:index] + taken[index + 1 :]
        # Nothing lies below and left of a point that nothing beats; the others go the other way.
        sides = np.array(_SIDES if is_prominent else _SIDES[2:] + _SIDES[:2])
        for distance, side in ((d, side) for d in _DISTANCES for side in sides):
            anchor = centres[index] + distance * pixels * side / np.hypot(*side)
            corner = anchor + size * (side - 1) / 2
            box = Bbox([corner, corner + size])
            line = Bbox([(centres[index] + anchor) / 2, anchor])
            is_far = distance > _DISTANCES[0]
            is_free = not box.count_overlaps(others) and not (
                is_far and line.count_overlaps(others)
            )
            if is_free and axes.bbox.count_contains(box.get_points()) == 2:
                to_data = axes.transData.inverted().transform
                text.set(position=to_data(corner), verticalalignment="bottom")
                taken.append(box.padded(pixels))
                if is_far:
                    axes.plot(
                        *np.transpose([(x, y), to_data(anchor)]),
                        color="0.6",
                        lw=0.4,
                        scalex=False,
                        scaley=False,
                    )
                    taken.append(line)
                break
        else:
            text.remove()
