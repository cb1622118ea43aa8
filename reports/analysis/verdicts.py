"""From the contrasts of some pairs to their verdicts. These rules hold wherever one is given."""

import math
from typing import Any, NamedTuple

import numpy as np

from mebp.arrays import Floats
from reports.analysis.inference import Contrast, Interval, holm

#: A table as an array for each column.
Columns = dict[str, np.ndarray]


class Pairs(NamedTuple):
    """What is known of each pair before any test."""

    algorithm: np.ndarray
    baseline: np.ndarray
    #: The algorithm is the baseline followed by searches that cannot make it worse.
    cannot_lose: np.ndarray
    #: 1 if the algorithm failed more often than the baseline, -1 if less often, and else 0.
    fails_more: Floats


class Comparison(NamedTuple):
    """`algorithm` minus `baseline`: negative differences are wins."""

    algorithm: str
    baseline: str
    pairs: int
    difference: Interval
    wins: int
    ties: int
    losses: int
    rank_biserial: float
    #: The p-values are None for the power of a search against its own start.
    p_wilcoxon: float | None
    p_holm: float | None
    p_equivalence: float | None
    #: The side of a significant difference: better or worse.
    direction: str | None
    verdict: str
    note: str
    #: None in a comparison over all configurations.
    configuration: Any = None
    metric: str = ""
    #: Instances tried in this configuration on which either of the two has no value.
    unpaired: int = 0
    #: For time alone: the geometric mean of algorithm / baseline.
    ratio: Interval | None = None
    #: The numbers of runs, where those on a single instance are the sample.
    runs: tuple[int, int] | None = None

    @classmethod
    def of(cls, row: dict[str, Any]) -> "Comparison":
        """From a row of `judged`."""
        row = {k: None if isinstance(v, float) and math.isnan(v) else v for k, v in row.items()}
        row["difference"] = Interval(
            *(row[k] for k in ("mean_difference", "error", "ci_low", "ci_high"))
        )
        if row.get("ratio") is not None:
            row["ratio"] = Interval(*(row[f"ratio{k}"] for k in ("", "_error", "_low", "_high")))
        return cls(**{name: row[name] for name in cls._fields if name in row})

    def reversed(self) -> "Comparison":
        """The same from the baseline's side, but for the ratio and the note."""
        mean, error, low, high = self.difference
        other = {"better": "worse", "worse": "better", "gain": "worse"}
        return self._replace(
            algorithm=self.baseline,
            baseline=self.algorithm,
            difference=Interval(-mean, error, high and -high, low and -low),
            wins=self.losses,
            losses=self.wins,
            rank_biserial=-self.rank_biserial,
            direction=other.get(self.direction or ""),
            verdict=other.get(self.verdict, self.verdict),
        )


def judged(
    contrast: Contrast, pairs: Pairs, level: float, margin: float | None, focus: str | None = None
) -> Columns:
    """Holm's family is these pairs, or those with the `focus`. Only power has a `margin`.

    The column `differs` has the sign of each difference that is significant among all pairs.
    """
    # A start that runs against the clock gives another tree each time, so a chain can lose to it.
    is_gain = pairs.cannot_lose & (contrast.losses == 0) & (pairs.fails_more <= 0)
    p = np.where(is_gain, np.nan, contrast.p)
    has_focus = (pairs.algorithm == focus) | (pairs.baseline == focus)
    p_among_all = holm(p)
    p_holm = holm(np.where(has_focus, p, np.nan)) if has_focus.any() else p_among_all

    side = np.sign(contrast.mean) * (contrast.mean * contrast.correlation > 0)
    is_flattered = side * pairs.fails_more < 0
    is_significant = p_holm < level
    direction = side * is_significant * ~is_flattered
    p_equivalence = p * np.nan
    if margin:
        p_equivalence = np.where(is_gain, np.nan, contrast.equivalence(margin))
    is_within = p_equivalence < level
    is_equivalent = is_within & (pairs.fails_more == 0)
    verdicts = {
        "gain": is_gain,
        "equivalent": is_equivalent,
        "better": direction < 0,
        "worse": direction > 0,
        "untested": np.isnan(p_holm),
        "inconclusive": True,
    }
    notes = {
        "detectably better": is_equivalent & (direction < 0),
        "detectably worse": is_equivalent & (direction > 0),
        "one failed more often": (is_significant & is_flattered) | (is_within & ~is_equivalent),
        "all ties": contrast.wins + contrast.losses == 0,
        "mean and ranks disagree": is_significant & (side == 0),
        "": True,
    }
    low, high = contrast.ends
    return {
        "algorithm": pairs.algorithm,
        "baseline": pairs.baseline,
        "mean_difference": contrast.mean,
        "error": contrast.error,
        "ci_low": low,
        "ci_high": high,
        **{name: getattr(contrast, name).astype(int) for name in ("wins", "ties", "losses")},
        "rank_biserial": contrast.correlation,
        "p_wilcoxon": p,
        "p_holm": p_holm,
        "p_equivalence": p_equivalence,
        "direction": _first_true({"better": direction < 0, "worse": direction > 0, None: True}),
        "verdict": _first_true(verdicts),
        "note": _first_true(notes),
        "differs": side * (np.where(is_gain, contrast.p, p_among_all) < level) * ~is_flattered,
    }


def _first_true(conditions: dict[Any, Any]) -> np.ndarray:
    """For each pair, the first key whose condition holds."""
    first = np.argmax(np.broadcast_arrays(*conditions.values()), axis=0)
    return np.asarray(np.array([*conditions], object)[first])
