"""Tables of algorithms against each other."""

from collections.abc import Iterator

import pandas as pd

from mebp.text.wording import ABSENT, listing, number, p_value
from reports.analysis.configuration import Configuration
from reports.analysis.measures import OWN_TIME, POWER, TESTED
from reports.analysis.study import Study, as_comparisons
from reports.analysis.verdicts import Comparison
from reports.tables.table import MOST_ROWS, ReportTable, Row, left, record, right, table

_HEADER = [
    *("metric", "algorithm", "baseline", "pairs", "unpaired"),
    *("mean_difference", "ci_low", "ci_high", "ratio", "ratio_low", "ratio_high"),
    *("wins", "ties", "losses", "rank_biserial"),
    *("p_wilcoxon", "p_holm", "p_equivalence", "verdict", "note"),
]
_OVERALL = [
    *("algorithm", "baseline", "networks", "wins", "ties", "losses"),
    *("p_wilcoxon", "p_holm", "verdict", "mean_difference", "ci_low", "ci_high"),
    *("p_equivalence", "note"),
]
_COLUMNS = [
    *left("algorithm", "baseline"),
    *right("difference", "95% interval", "wins/ties/losses", "r", "p (Holm)"),
    *left("verdict"),
]
_READING = "in points of BIP's power: negative is better. r is the rank-biserial correlation."


def overall(study: Study) -> ReportTable:
    pairs = study.suite_pairs
    data = pairs.rename(columns={"pairs": "networks"}).reindex(columns=_OVERALL)
    return table(
        "Power over all configurations",
        f"Algorithm minus baseline on the networks that both ran on, {_READING} A network counts "
        "once, with the mean over its alphas, sources, groups and radios.",
        _COLUMNS,
        (Row("", _cells(study, each)) for each in as_comparisons(pairs[: MOST_ROWS + 1])),
        data if len(data) else [],
    )


def power_comparisons(study: Study) -> ReportTable:
    pairs = study.pairs[study.pairs["metric"] == POWER]
    return table(
        "Power, pair by pair",
        f"Algorithm minus baseline on the same instances, {_READING} Equivalent means that the "
        f"mean difference is shown to be within ±{study.margin:g}; it may be detectable all the "
        "same. A search's gain over its own start is not tested.",
        _COLUMNS,
        _rows(study, pairs, with_measure=False),
        _data(pairs) if len(pairs) else [],
    )


def comparisons(study: Study) -> ReportTable:
    return table(
        "Every measure, pair by pair",
        "Algorithm minus baseline on the same instances; for a time, the geometric mean of their "
        "ratio. Less is better. r is the rank-biserial correlation. Own time is compared only "
        "between algorithms with the same start.",
        _COLUMNS,
        _rows(study, study.pairs[study.pairs["is_fair"].astype(bool)], with_measure=True),
        _data(study.pairs),
    )


def friedman(study: Study) -> ReportTable:
    def rows() -> Iterator[Row]:
        for configuration, metric, algorithms, instances, statistic, p in study.overall:
            if metric != OWN_TIME or len({study.described[n].start for n in algorithms}) == 1:
                names = listing([study.name(name, [configuration]) for name in algorithms])
                cells = TESTED[metric], names, number(instances), number(statistic), p_value(p)
                yield Row(study.label(configuration), cells)

    return table(
        "Do any differ?",
        "Friedman's test of whether the algorithms differ at all, on the instances all completed.",
        left("measure", "algorithms") + right("instances", "chi-squared", "p"),
        rows(),
        [record(test) | {"algorithms": "; ".join(test.algorithms)} for test in study.overall],
    )


def _rows(study: Study, pairs: pd.DataFrame, with_measure: bool) -> Iterator[Row]:
    for each in as_comparisons(pairs[: MOST_ROWS + 1]):
        heading = study.label(each.configuration) + f": {TESTED[each.metric]}" * with_measure
        yield Row(heading, _cells(study, each))


def _cells(study: Study, comparison: Comparison) -> tuple[str, ...]:
    effect = comparison.ratio or comparison.difference
    mean, low, high = (number(x, effect.error) for x in (effect.mean, effect.low, effect.high))
    remarks = [comparison.note, comparison.unpaired and f"{comparison.unpaired:,} unpaired"]
    within = comparison.configuration and [comparison.configuration]
    return (
        study.name(comparison.algorithm, within),
        study.name(comparison.baseline, within),
        f"\N{MULTIPLICATION SIGN}{mean}" if comparison.ratio else mean,
        ABSENT if effect.error is None else f"{low} to {high}",
        f"{comparison.wins}/{comparison.ties}/{comparison.losses}",
        f"{comparison.rank_biserial:+z.2f}",
        p_value(comparison.p_holm),
        "; ".join([comparison.verdict, *(remark for remark in remarks if remark)]),
    )


def _data(pairs: pd.DataFrame) -> pd.DataFrame:
    places, distinct = pd.factorize(pairs["configuration"])
    axes = pd.DataFrame(list(distinct), columns=Configuration._fields).take(places)
    own = pairs.reindex(columns=_HEADER)
    return pd.concat([each.reset_index(drop=True) for each in (axes, own)], axis=1)
