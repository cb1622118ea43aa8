"""Tables of the work that has no result."""

import textwrap

from mebp.text.wording import number, printable
from reports.analysis.study import Study
from reports.tables.table import ReportTable, Row, left, record, right, table


def incomplete(study: Study) -> ReportTable:
    short = [tally for tally in study.tallies if tally.failed or tally.missing or tally.retried]
    counts = "planned", "done", "retried", "failed", "missing"
    rows = [
        Row(
            study.label(tally.configuration),
            (study.name(tally.algorithm), *(number(getattr(tally, name)) for name in counts)),
        )
        for tally in short
    ]
    return table(
        "Failed and missing results",
        "Each repeat counts. Retried results are among those done, but first failed at a limit. "
        "Missing ones have not run, or were lost with a worker. What is not listed is complete.",
        left("algorithm") + right(*counts),
        rows,
        [record(tally) for tally in short],
    )


def failures(study: Study) -> ReportTable:
    rows = []
    for algorithm, cause, instances, example, message, runs in study.failures:
        short = textwrap.shorten(printable(message), 120, placeholder=" ...")
        cells = cause, number(instances), number(runs), example, short
        rows.append(Row(study.name(algorithm), cells))
    return table(
        "Causes of failure",
        "One example of each. The folder's failures table has them all.",
        left("cause") + right("instances", "runs") + left("example", "message"),
        rows,
        [failure._asdict() for failure in study.failures],
    )
