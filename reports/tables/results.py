"""Tables of each algorithm on its own."""

from collections.abc import Iterator, Mapping
from itertools import groupby

from mebp.tables.columns import COUNTERS
from mebp.text.wording import ABSENT, number, plus_minus, with_error
from reports.analysis import paper
from reports.analysis.configuration import Configuration
from reports.analysis.means import Mean
from reports.analysis.measures import DESCRIBED, OWN_TIME, POWER, TIME
from reports.analysis.study import Record, Study
from reports.labels import with_failures
from reports.tables.table import (
    ReportTable,
    Row,
    bounds,
    left,
    record,
    repeats_remark,
    right,
    sample_size,
    spread_out,
    table,
)

_INTERVALS = "Mean ± half the width of its 95% interval."


def summary(study: Study) -> ReportTable:
    scales = {POWER: 1, **dict.fromkeys(COUNTERS, 1), TIME: 1000}
    return table(
        "Summary",
        f"{_INTERVALS} Power is relative to BIP = 100.{repeats_remark(study)}",
        left("algorithm")
        + right("n", "power", "arc exchanges", "node checks", "rounds", "total time (ms)"),
        _means(study, scales),
        [_mean_record(study, mean) for mean in study.means if mean.metric not in DESCRIBED],
    )


def tree_measures(study: Study) -> ReportTable:
    return table(
        "Trees and memory",
        f"{_INTERVALS} Transmitters are the nodes with a child, and the depth is the most hops "
        f"from the source. Failed runs have no values here.{repeats_remark(study)}",
        left("algorithm")
        + right("n", "transmitters", "greatest power", "depth", "peak memory (MB)"),
        _means(study, dict.fromkeys(DESCRIBED, 1.0) | {"peak_bytes": 1e-6}),
        [_mean_record(study, mean) for mean in study.means if mean.metric in DESCRIBED],
    )


def table2(study: Study) -> ReportTable:
    return table(
        "Table 2 of the paper",
        paper.EXPLANATION,
        left(*paper.HEADER[:2]) + right(*paper.HEADER[2:5]) + left(paper.HEADER[5]),
        [Row(cell.heading, cell.texts(), cell.agreement == "differs") for cell in study.published],
        [cell._asdict() for cell in study.published],
    )


def optimality(study: Study) -> ReportTable:
    rows = (
        Row(
            study.label(gap.configuration),
            (
                study.name(gap.algorithm, [gap.configuration]),
                *map(number, (gap.instances, gap.unproven, gap.without_bound)),
                bounds(gap.ratio_low, gap.ratio_high, ".3f"),
                ABSENT if gap.ratio_standard_error is None else f"{gap.ratio_standard_error:.3f}",
                bounds(gap.share_optimal_low, gap.share_optimal_high, ".1%"),
            ),
        )
        for gap in study.gaps
    )
    return table(
        "Distance from the optimum",
        "An unproven instance counts with its optimum anywhere from the solver's lower bound to "
        "the best tree of any algorithm, which makes a figure a range. Instances on which the "
        "solver failed or has not run have no bound, and are not among the n.",
        left("algorithm")
        + right("n", "unproven", "no bound", "ratio to optimum", "s.e.", "solved optimally"),
        rows,
        [record(gap) for gap in study.gaps],
    )


def exponents(study: Study) -> ReportTable:
    totals = {fit[:2]: fit for fit in study.growth if fit.metric == TIME}
    rows, records = [], []
    for own in (fit for fit in study.growth if fit.metric == OWN_TIME):
        total = totals[own.family, own.algorithm]
        sizes = f"{len(own.sizes)} from {min(own.sizes):,} to {max(own.sizes):,}"
        slopes = (with_error(fit.exponent, fit.standard_error) for fit in (own, total))
        rows.append(Row(study.label(own.family), (study.name(own.algorithm, None), sizes, *slopes)))
        fields = own.family._asdict() | own._asdict() | {"sizes": " ".join(map(str, own.sizes))}
        fields |= {"total_exponent": total.exponent, "total_standard_error": total.standard_error}
        records.append({k: v for k, v in fields.items() if k not in ("nodes", "family", "metric")})
    return table(
        "Growth of time",
        "The slope of mean log time against log nodes. Its standard error, in brackets, takes "
        "three sizes. It describes these sizes, and is no bound on complexity.",
        left("algorithm") + right("sizes", "exponent of own time", "of total time"),
        rows,
        records,
    )


def networks(study: Study) -> ReportTable:
    def rows() -> Iterator[Row]:
        for result in study.networks:
            configuration = Configuration(*(result[axis] for axis in Configuration._fields))
            power, seconds = result["total_power"], result[TIME]
            cells = (
                with_failures(study.name(result["algorithm"]), result["failed"]),
                ABSENT if power is None else f"{power:.8g}",
                number(result[POWER]),
                number(seconds and 1000 * seconds),
            )
            yield Row(study.label(configuration, result["network"]), cells)

    return table(
        "Your networks",
        "Each file on its own, as the mean of any repeats. Elsewhere, files that agree in size and "
        "all settings count as instances of one configuration.",
        left("algorithm") + right("total power", "BIP = 100", "total time (ms)"),
        rows(),
        study.networks,
    )


def _means(study: Study, scales: Mapping[str, float]) -> Iterator[Row]:
    """A row for each configuration and algorithm, with these measures in these units."""
    for (configuration, algorithm), group in groupby(study.means, key=lambda mean: mean[:2]):
        if own := {mean.metric: mean for mean in group if mean.metric in scales}:
            cells = (
                study.name(algorithm, [configuration]),
                sample_size(*max((mean.instances, mean.runs) for mean in own.values())),
                *(_with_interval(own.get(metric), scale) for metric, scale in scales.items()),
            )
            yield Row(study.label(configuration), cells)


def _with_interval(mean: Mean | None, scale: float) -> str:
    if mean is None:
        return ABSENT
    reach = mean.estimate.half_width
    return plus_minus(scale * mean.estimate.mean, reach and scale * reach)


def _mean_record(study: Study, mean: Mean) -> Record:
    fields = record(mean)
    estimate = spread_out("mean", fields.pop("estimate"))
    del fields["geometric"], fields["runs"]
    failed = study.failed(mean.algorithm, [mean.configuration])
    geometric = mean.geometric and mean.geometric.mean
    return fields | estimate | {"geometric_mean": geometric, "failed": failed}
