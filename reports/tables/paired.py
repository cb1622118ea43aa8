"""Tables of algorithms against each other."""

from mebp.text.wording import ABSENT, listing, number, p_value
from reports.analysis.comparisons import Comparison
from reports.analysis.configuration import Configuration
from reports.analysis.metrics import METRICS, POWER
from reports.analysis.study import Record, Study
from reports.tables.table import Row, Table, left, record, right

_HEADER = (
    *Configuration._fields,
    *("metric", "algorithm", "baseline", "pairs", "unpaired"),
    *("mean_difference", "ci_low", "ci_high", "ratio", "ratio_low", "ratio_high"),
    *("wins", "ties", "losses", "rank_biserial"),
    *("p_wilcoxon", "p_holm", "p_equivalence", "verdict", "note"),
)
_COLUMNS = (
    left("algorithm", "baseline")
    | right("difference", "95% interval", "wins/ties/losses", "r", "p (Holm)")
    | left("verdict")
)


def power_comparisons(study: Study) -> Table:
    chosen = [comparison for comparison in study.comparisons if comparison.metric == POWER]
    return Table(
        "Power, pair by pair",
        "Algorithm minus baseline on the same instances, in points of BIP's power: negative is "
        "better. r is the rank-biserial correlation. Equivalent means that the mean difference is "
        f"shown to be within ±{study.margin:g}; it may be detectable all the same. A search's gain "
        "over its own start is not tested.",
        _COLUMNS,
        [Row(study.label(c.configuration), _cells(study, c)) for c in chosen],
        [_record(comparison) for comparison in chosen],
    )


def comparisons(study: Study) -> Table:
    rows = [
        Row(f"{study.label(c.configuration)}: {METRICS[c.metric]}", _cells(study, c))
        for c in study.comparisons
    ]
    return Table(
        "Every metric, pair by pair",
        "Algorithm minus baseline on the same instances; for time, the geometric mean of their "
        "ratio. Less is better. r is the rank-biserial correlation.",
        _COLUMNS,
        rows,
        [_record(comparison) for comparison in study.comparisons],
        _HEADER,
    )


def friedman(study: Study) -> Table:
    rows = []
    for configuration, metric, algorithms, instances, statistic, p in study.overall:
        names = listing([study.name(name) for name in algorithms])
        cells = METRICS[metric], names, number(instances), number(statistic), p_value(p)
        rows.append(Row(study.label(configuration), cells))
    return Table(
        "Overall tests",
        "Friedman's test of whether the algorithms differ at all, on the instances all completed.",
        left("metric", "algorithms") | right("instances", "chi-squared", "p"),
        rows,
        [record(test) | {"algorithms": "; ".join(test.algorithms)} for test in study.overall],
    )


def _cells(study: Study, comparison: Comparison) -> tuple[str, ...]:
    effect = comparison.ratio or comparison.difference
    mean, low, high = (number(x, effect.error) for x in (effect.mean, effect.low, effect.high))
    remarks = [comparison.note, comparison.unpaired and f"{comparison.unpaired:,} unpaired"]
    return (
        study.name(comparison.algorithm),
        study.name(comparison.baseline),
        f"\N{MULTIPLICATION SIGN}{mean}" if comparison.ratio else mean,
        ABSENT if effect.error is None else f"{low} to {high}",
        f"{comparison.wins}/{comparison.ties}/{comparison.losses}",
        f"{comparison.rank_biserial:+z.2f}",
        p_value(comparison.p_holm),
        "; ".join([comparison.verdict, *(remark for remark in remarks if remark)]),
    )


def _record(comparison: Comparison) -> Record:
    difference, ratio = comparison.difference, comparison.ratio
    derived: Record = comparison.configuration._asdict() | {
        "mean_difference": difference.mean,
        "ci_low": difference.low,
        "ci_high": difference.high,
        "ratio": ratio and ratio.mean,
        "ratio_low": ratio and ratio.low,
        "ratio_high": ratio and ratio.high,
    }
    return {name: getattr(comparison, name, None) for name in _HEADER} | derived
