"""Sums that carry their rounding error, so that equal gains tie in whatever order they add up."""

from mebp.compiling.jit import inner

#: A change lowers the total power only if it does so by more than this fraction.
LEAST_GAIN = 1e-12

Sum = tuple[float, float]  # the rounded sum, and what rounding has dropped from it


@inner
def plus(so_far: Sum, term: float) -> Sum:
    """Knuth's two-sum."""
    before, dropped = so_far
    after = before + term
    taken = after - before
    return after, dropped + ((before - (after - taken)) + (term - taken))


@inner
def rounded(so_far: Sum) -> float:
    return so_far[0] + so_far[1]
