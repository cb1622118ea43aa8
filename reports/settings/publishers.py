"""The widths and type that publishers' LaTeX classes use."""

from typing import NamedTuple

_POINT = 1 / 72.27  # TeX's, in inches


class Publisher(NamedTuple):
    #: In inches.
    column: float
    page: float
    #: Both fonts come with Matplotlib, so every machine draws the same. STIX is like Times.
    font: str = "STIXGeneral"
    font_size: float = 8


#: As in IEEEtran, acmart's sigconf, llncs and elsarticle's 5p.
PUBLISHERS = {
    "ieee": Publisher(252 * _POINT, 516 * _POINT),
    "acm": Publisher(241.14 * _POINT, 506.29 * _POINT),
    "springer": Publisher(347.12 * _POINT, 347.12 * _POINT),
    "elsevier": Publisher(252 * _POINT, 522 * _POINT, "DejaVu Sans", 7),
}
DEFAULT = Publisher(3.5, 7.2)
