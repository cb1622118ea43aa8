"""What is measured of each algorithm. Less is better in all."""

from mebp.tables.columns import MEASURES

POWER = "relative_power"
#: The steps that a name spells out, and all from the bare instance on.
OWN_TIME, TIME = "seconds", "total_seconds"
TIMES = (OWN_TIME, TIME)

#: The columns of `results` on which every pair is tested, and their names for readers.
TESTED = {column.name: column.metric for column in MEASURES if column.metric}
#: Those that are only described.
DESCRIBED = ("transmitters", "max_power", "depth", "peak_bytes")
#: Those in which a failed run has a score.
SCORED = (POWER, "total_power", "gap")

#: Times are raised to this before any ratio, as a coarse clock can read zero.
SHORTEST_TIME = 1e-9

#: Total powers this close, relative to their size, differ by rounding alone.
SAME_POWER = 1e-9
