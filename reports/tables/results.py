"""Tables of each algorithm on its own."""

from itertools import groupby

from mebp.tables.columns import COUNTERS
from mebp.text.wording import ABSENT, number, plus_minus, printable
from reports.analysis import paper
from reports.analysis.configuration import Configuration
from reports.analysis.means import Mean
from reports.analysis.metrics import POWER, TIME
from reports.analysis.study import Record, Study
from reports.tables.table import (
    Row,
    Table,
    bounds,
    left,
    record,
    repeats_remark,
    right,
    sample_size,
)


def summary(study: Study) -> Table:
    rows = []
    for (configuration, algorithm), group in groupby(study.means, key=lambda mean: mean[:2]):
        own = {mean.metric: mean for mean in group}
        cells = (
            study.name(algorithm),
            sample_size(*max((mean.instances, mean.runs) for mean in own.values())),
            *(_with_interval(own.get(metric)) for metric in (POWER, *COUNTERS)),
            number(own["rounds"].maximum if "rounds" in own else None),
            _with_interval(own.get(TIME), scale=1000),
        )
        rows.append(Row(study.label(configuration), cells))
    return Table(
        "Summary",
        "Mean ± half the width of its 95% interval. Power is relative to BIP = 100."
        + repeats_remark(study),
        left("algorithm")
        | right("n", "power", "arc exchanges", "node checks", "rounds", "max", "time (ms)"),
        rows,
        [_mean_record(mean) for mean in study.means],
    )


def table2(study: Study) -> Table:
    return Table(
        "Table 2 of the paper",
        paper.EXPLANATION,
        left(*paper.HEADER[:2]) | right(*paper.HEADER[2:5]) | left(paper.HEADER[5]),
        [Row(cell.heading, cell.texts(), cell.agreement == "differs") for cell in study.published],
        [cell._asdict() for cell in study.published],
    )


def optimality(study: Study) -> Table:
    rows = [
        Row(
            study.label(gap.configuration),
            (
                study.name(gap.algorithm),
                *map(number, (gap.instances, gap.unproven, gap.without_bound)),
                bounds(gap.ratio_low, gap.ratio_high, ".3f"),
                ABSENT if gap.ratio_standard_error is None else f"{gap.ratio_standard_error:.3f}",
                bounds(gap.share_optimal_low, gap.share_optimal_high, ".1%"),
            ),
        )
        for gap in study.gaps
    ]
    return Table(
        "Distance from the optimum",
        "An unproven instance counts with its optimum anywhere from the solver's lower bound to "
        "the best tree of any algorithm, which makes a figure a range. Instances on which the "
        "solver failed or has not run have no bound, and are not among the n.",
        left("algorithm")
        | right("n", "unproven", "no bound", "ratio to optimum", "s.e.", "solved optimally"),
        rows,
        [record(gap) for gap in study.gaps],
    )


def exponents(study: Study) -> Table:
    rows, records = [], []
    for fit in study.growth:
        sizes = f"{len(fit.sizes)} from {min(fit.sizes):,} to {max(fit.sizes):,}"
        cells = study.name(fit.algorithm), sizes, plus_minus(fit.exponent, fit.standard_error)
        rows.append(Row(study.label(fit.family), cells))
        fields = fit._asdict()
        axes = fields.pop("family")._asdict()
        del axes["nodes"]
        records.append(axes | fields | {"sizes": " ".join(map(str, fit.sizes))})
    return Table(
        "Growth of time",
        "The slope of mean log time against log nodes ± its standard error, which takes three "
        "sizes. It describes these sizes, and is no bound on complexity.",
        left("algorithm") | right("sizes", "exponent"),
        rows,
        records,
    )


def networks(study: Study) -> Table:
    rows = []
    for result in study.networks:
        configuration = Configuration(*(result[axis] for axis in Configuration._fields))
        heading = f"{result['network']}: {configuration.label(('nodes', 'alpha', 'source'))}"
        cells = (
            study.name(result["algorithm"]),
            f"{result['total_power']:.8g}",
            number(result[POWER]),
            number(1000 * result[TIME]),
        )
        rows.append(Row(printable(heading), cells))
    return Table(
        "Your networks",
        "Each file on its own, as the mean of any repeats. Elsewhere, files that agree in size, "
        "alpha and source count as instances of one configuration.",
        left("algorithm") | right("total power", "BIP = 100", "time (ms)"),
        rows,
        study.networks,
    )


def _with_interval(mean: Mean | None, scale: float = 1) -> str:
    if mean is None:
        return ABSENT
    reach = mean.estimate.half_width
    return plus_minus(scale * mean.estimate.mean, reach and scale * reach)


def _mean_record(mean: Mean) -> Record:
    fields = record(mean)
    names = "mean", "standard_error", "ci_low", "ci_high"
    estimate = dict(zip(names, fields.pop("estimate"), strict=True))
    del fields["geometric"], fields["runs"]
    return fields | estimate | {"geometric_mean": mean.geometric and mean.geometric.mean}
