"""What is measured of each algorithm. Less is better in all."""

POWER = "relative_power"
TIME = "seconds"
COUNTERS = ("arc_exchanges", "node_checks", "rounds")

#: Each metric's column in `results`, and its name for readers.
METRICS = {
    POWER: "power",
    "arc_exchanges": "arc exchanges",
    "node_checks": "node checks",
    "rounds": "rounds",
    TIME: "time",
}

#: Times are raised to this before any ratio, as a coarse clock can read zero.
SHORTEST_TIME = 1e-9

#: Total powers this close, relative to their size, differ by rounding alone.
SAME_POWER = 1e-9
