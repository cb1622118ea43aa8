"""Tables that rank the algorithms, and of what their runs gave."""

from collections.abc import Iterator

from mebp.text.wording import ABSENT, number, printable
from reports.analysis.inference import Interval
from reports.analysis.ranking import Ranked
from reports.analysis.study import Record, Study
from reports.tables.table import (
    ReportTable,
    Row,
    left,
    record,
    repeats_remark,
    right,
    sample_size,
    spread_out,
    table,
)

_ON_FRONT = "*"


def ranking(study: Study) -> ReportTable:
    def rows() -> Iterator[Row]:
        for configuration, standings in study.rankings.items():
            heading = study.label(configuration)
            if proven := max(standing.proven for standing in standings):
                heading += f" (the optimum is proven on {proven:,})"
            for each in standings:
                cells = (
                    study.name(each.algorithm, [configuration]) + _ON_FRONT * each.on_front,
                    sample_size(each.instances, each.runs + each.failed),
                    _gap_text(each.gap),
                    f"{each.share_best:.1%}",
                    number(each.seconds and 1000 * each.seconds),
                )
                yield Row(heading, cells)

    return table(
        "Ranking",
        "The mean gap to the best tree known for each instance ± half the width of its 95% "
        "interval, how often a run finds that tree, and the geometric mean of the total time, on "
        f"the instances that all algorithms tried.{repeats_remark(study)}",
        left("algorithm") + right("n", "gap (%)", "finds the best", "total time (ms)"),
        rows(),
        [_ranking_record(each) for own in study.rankings.values() for each in own],
        footnote=f"{_ON_FRONT} Nothing else has both less power and less time.",
        in_column=True,
    )


def best_and_mean(study: Study) -> ReportTable:
    def rows() -> Iterator[Row]:
        for each in study.outcomes:
            powers = each.best, each.mean, each.deviation
            # Six digits of the best known, so that the decimal points of a group line up.
            decimals = max(5 - int(f"{each.best_known:e}".partition("e")[2]), 0)
            style = f",.{decimals}f" if decimals < 10 else ".5e"
            cells = (
                study.name(each.algorithm, [each.configuration]),
                number(each.instances),
                *(ABSENT if power is None else format(power, style) for power in powers),
                f"{each.hits:,}/{each.runs:,}",
                number(each.total_seconds_to_best),
            )
            yield Row(study.label(each.configuration, each.network), cells)

    return table(
        "Best and mean of the runs",
        "Total power: the best, the mean and the standard deviation of an instance's repeats, "
        "averaged over n instances. A hit is a run that finds the best tree known. The last column "
        "is the mean total time at which a run found its own final tree.",
        left("algorithm")
        + right("n", "best", "mean", "deviation", "hits", "total time to best (s)"),
        rows(),
        [record(each) for each in study.outcomes],
    )


def metrics(study: Study) -> ReportTable:
    rows, records = [], []
    for each in study.metrics:
        values = each.estimate.mean, each.estimate.half_width, each.minimum, each.maximum
        cells = (
            study.name(each.algorithm, [each.configuration]),
            printable(each.name),
            sample_size(each.instances, each.runs),
            *(ABSENT if value is None else f"{value:z,.6g}" for value in values),
        )
        rows.append(Row(study.label(each.configuration), cells))
        fields = record(each)
        mean = spread_out("mean", fields.pop("estimate"))
        records.append(fields | mean)
    return table(
        "Recorded numbers",
        "The finite numbers that algorithms recorded: their mean ± half the width of its 95% "
        f"interval, and the extremes of any run.{repeats_remark(study)}",
        left("algorithm", "name") + right("n", "mean", "±", "least", "most"),
        rows,
        records,
    )


def _gap_text(gap: Interval | None) -> str:
    """Two decimals throughout, so that the column stays narrow and lines up."""
    figures = [] if gap is None else [gap.mean, *filter(None, [gap.half_width])]
    return " ± ".join(f"{each:,.2f}" for each in figures) or ABSENT


def _ranking_record(ranked: Ranked) -> Record:
    best, worst = ranked.gap_range or (None, None)
    fields = record(ranked) | {"gap_best_repeat": best, "gap_worst_repeat": worst}
    del fields["gap_range"]
    return fields | spread_out("gap", ranked.gap)
