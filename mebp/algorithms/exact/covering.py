"""The linear program, and all that touches HiGHS."""

import time
from collections.abc import Iterator
from contextlib import contextmanager

import highspy
import numpy as np

from mebp.algorithms.exact.levels import Levels
from mebp.arrays import Flags, Floats

# HiGHS's tolerances are absolute, about 1e-7. Against a budget of this size they are negligible.
SCALED_BUDGET = 1e6


@contextmanager
def borrowed_threads() -> Iterator[None]:
    """Leave no pool of ours behind: HiGHS would refuse any later model that wants another size."""
    probe = highspy.Highs()
    probe.silent()
    probe.setOptionValue("threads", 1)
    is_callers = probe.run() == highspy.HighsStatus.kError
    try:
        yield
    finally:
        if not is_callers:
            highspy.Highs.resetGlobalScheduler(True)


class CoveringProgram:
    """Share each node out among its levels, at least power, so that every row's shares reach 1."""

    def __init__(self, levels: Levels, budget: float) -> None:
        self._budget = budget
        self._nodes = int(levels.node[-1]) + 1
        self._highs = highspy.Highs()
        self._highs.silent()
        self._highs.setOptionValue("threads", 1)
        self._highs.setOptionValue("presolve", "off")  # takes longer than these small solves
        count = len(levels.power)
        self._highs.addVars(count, np.zeros(count), np.full(count, np.inf))
        objective = levels.power / budget * SCALED_BUDGET
        self._highs.changeColsCost(count, np.arange(count, dtype=np.int32), objective)
        self._add(levels.node == np.arange(self._nodes)[:, None], at_most=1.0)

    def require(self, rows: Flags) -> None:
        """Add rows, each a mask over the levels."""
        self._add(rows, at_most=np.inf)

    def solve(self, deadline: float) -> tuple[Floats, Floats]:
        """Each level's share and each row's dual price: optimal, unless time runs out."""
        # HiGHS counts its limit over all the runs of one model.
        seconds = self._highs.getRunTime() + max(deadline - time.monotonic(), 0.0)
        self._highs.setOptionValue("time_limit", seconds)
        if self._highs.run() == highspy.HighsStatus.kError:
            # HiGHS refuses to run if other code has given its pool another size. Accept that
            # size: the simplex method works on one thread regardless.
            self._highs.setOptionValue("threads", 0)
            if self._highs.run() == highspy.HighsStatus.kError:
                raise RuntimeError(f"HiGHS failed with {self._highs.getModelStatus().name}.")
        solution = self._highs.getSolution()
        prices = np.maximum(solution.row_dual[self._nodes :], 0.0)
        return np.array(solution.col_value), prices / SCALED_BUDGET * self._budget

    def _add(self, rows: Flags, at_most: float) -> None:
        count = len(rows)
        row, column = np.nonzero(rows)
        self._highs.addRows(
            count,
            np.ones(count),
            np.full(count, at_most),
            len(column),
            np.searchsorted(row, np.arange(count)).astype(np.int32),
            column.astype(np.int32),
            np.ones(len(column)),
        )
