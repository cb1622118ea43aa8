"""A report's figures. To add one, write a function from a study to a `Drawing` and list it here."""

from collections.abc import Callable
from functools import partial

from reports.figures import (
    critical_difference,
    differences,
    example,
    gaps,
    means,
    profiles,
    quality_time,
    tuning,
)
from reports.figures.drawing import Drawing

#: By file name, in the order of the page. Each takes a study and a width, and gives None if the
#: data has nothing for it.
FIGURES: dict[str, Callable[..., Drawing | None]] = {
    "power": means.power,
    "quality_time": quality_time.quality_time,
    "critical_difference": critical_difference.critical_difference,
    "ranking": gaps.ranking,
    "convergence": gaps.convergence,
    "repeats": gaps.repeats,
    "tuning": tuning.tuning,
    "differences": differences.differences,
    "optimality": means.optimality,
    "exchanges": partial(means.effort, metric="arc_exchanges"),
    "node_checks": partial(means.effort, metric="node_checks"),
    "rounds": partial(means.effort, metric="rounds", per_node=False),
    "time": means.total_time,
    "own_time": means.own_time,
    "power_profile": profiles.power_profile,
    "time_profile": profiles.time_profile,
    "example": example.example,
}
