"""Tables that rank the algorithms, and of what their runs gave."""

from mebp.text.wording import ABSENT, number, plus_minus, printable
from reports.analysis.inference import Estimate
from reports.analysis.study import Record, Study
from reports.tables.table import Row, Table, left, record, repeats_remark, right, sample_size


def ranking(study: Study) -> Table:
    rows, records = [], []
    for configuration, standings in study.rankings.items():
        heading = study.label(configuration)
        if proven := max(standing.proven for standing in standings):
            heading += f" (the optimum is proven on {proven:,})"
        for each in standings:
            gap = each.gap
            cells = (
                study.name(each.algorithm),
                sample_size(each.instances, each.runs),
                ABSENT if gap is None else plus_minus(gap.mean, gap.half_width),
                f"{each.share_best:.1%}",
                number(1000 * each.seconds),
                f"{each.failed:,} failed" if each.failed else "unbeaten" if each.on_front else "",
            )
            rows.append(Row(heading, cells))
            best, worst = each.gap_range or (None, None)
            fields = record(each) | {"gap_best_repeat": best, "gap_worst_repeat": worst}
            del fields["gap_range"]
            records.append(fields | _spread_out("gap", gap))
    return Table(
        "Ranking",
        "The mean gap to the best tree known for each instance ± half the width of its 95% "
        "interval, and how often a run finds that tree, on the instances that all algorithms "
        "tried. Unbeaten: no other is as good and as fast, leaving aside those that failed. "
        f"{study.time_charged}{repeats_remark(study)}",
        left("algorithm") | right("n", "gap (%)", "finds the best", "time (ms)") | left(""),
        rows,
        records,
    )


def best_and_mean(study: Study) -> Table:
    rows = []
    for each in study.outcomes:
        heading = study.label(each.configuration)
        if each.network is not None:
            heading = f"{each.network}: {each.configuration.label(('nodes', 'alpha', 'source'))}"
        powers = each.best, each.mean, each.deviation
        # Six digits of the best known, so that the decimal points of a group line up.
        decimals = max(5 - int(f"{each.best_known:e}".partition("e")[2]), 0)
        style = f",.{decimals}f" if decimals < 10 else ".5e"
        cells = (
            study.name(each.algorithm),
            number(each.instances),
            *(ABSENT if power is None else format(power, style) for power in powers),
            f"{each.hits:,}/{each.runs:,}",
            number(each.seconds_to_best),
        )
        rows.append(Row(printable(heading), cells))
    return Table(
        "Best and mean of the runs",
        "Total power: the best, the mean and the standard deviation of an instance's repeats, "
        "averaged over n instances. A hit is a run that finds the best tree known. Time to best is "
        "the mean time at which a run found its own final tree, and for a search alone leaves out "
        "BIP's.",
        left("algorithm") | right("n", "best", "mean", "deviation", "hits", "time to best (s)"),
        rows,
        [record(each) for each in study.outcomes],
    )


def metrics(study: Study) -> Table:
    rows, records = [], []
    for each in study.metrics:
        values = each.estimate.mean, each.estimate.half_width, each.minimum, each.maximum
        cells = (
            study.name(each.algorithm),
            printable(each.name),
            sample_size(each.instances, each.runs),
            *(ABSENT if value is None else f"{value:z,.6g}" for value in values),
        )
        rows.append(Row(study.label(each.configuration), cells))
        fields = record(each)
        mean = _spread_out("mean", fields.pop("estimate"))
        records.append(fields | mean)
    return Table(
        "Your metrics",
        "The finite numbers that algorithms recorded: their mean ± half the width of its 95% "
        f"interval, and the extremes of any run.{repeats_remark(study)}",
        left("algorithm", "metric") | right("n", "mean", "±", "least", "most"),
        rows,
        records,
    )


def _spread_out(name: str, estimate: Estimate | None) -> Record:
    columns = name, "standard_error", "ci_low", "ci_high"
    return dict(zip(columns, estimate or [None] * 4, strict=True))
