"""What is measured of each algorithm. Less is better in all."""

from mebp.tables.columns import MEASURES

POWER = "relative_power"
TIME = "seconds"

#: Each metric's column in `results`, and its name for readers.
METRICS = {column.name: column.metric for column in MEASURES if column.metric}

#: Times are raised to this before any ratio, as a coarse clock can read zero.
SHORTEST_TIME = 1e-9

#: Total powers this close, relative to their size, differ by rounding alone.
SAME_POWER = 1e-9
