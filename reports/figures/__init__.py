"""A report's figures. To add one, write a function from a study to a `Drawing` and list it here."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial

import seaborn as sns

from reports.analysis.study import Study
from reports.figures import differences, example, gaps, means, profiles, quality_time, tuning
from reports.figures.drawing import Drawing
from reports.style import styled

#: By file name, in the order of the page. Each gives None if the data has nothing for it.
FIGURES: dict[str, Callable[[Study], Drawing | None]] = {
    "quality_time": quality_time.quality_time,
    "ranking": gaps.ranking,
    "convergence": gaps.convergence,
    "repeats": gaps.repeats,
    "tuning": tuning.tuning,
    "power": means.power,
    "differences": differences.differences,
    "optimality": means.optimality,
    "exchanges": partial(means.effort, metric="arc_exchanges"),
    "node_checks": partial(means.effort, metric="node_checks"),
    "rounds": partial(means.effort, metric="rounds", per_node=False),
    "time": means.time,
    "power_profile": profiles.power_profile,
    "time_profile": profiles.time_profile,
    "example": example.example,
}


@contextmanager
def themed() -> Iterator[None]:
    """The settings under which these figures are drawn and saved."""
    with sns.axes_style("whitegrid", {"grid.color": "0.9", "axes.edgecolor": "0.4"}), styled():
        yield
