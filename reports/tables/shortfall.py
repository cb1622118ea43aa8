"""Tables of the work that has no result."""

import textwrap

from mebp.text.wording import number, printable
from reports.analysis.completeness import Failure
from reports.analysis.study import Study
from reports.tables.table import Row, Table, left, record, right


def incomplete(study: Study) -> Table:
    short = [tally for tally in study.tallies if tally.failed or tally.missing]
    counts = "planned", "done", "failed", "missing"
    rows = [
        Row(
            study.label(tally.configuration),
            (study.name(tally.algorithm), *(number(getattr(tally, name)) for name in counts)),
        )
        for tally in short
    ]
    return Table(
        "Failed and missing results",
        "Each repeat counts. Missing results were planned and have not run. "
        "What is not listed is complete.",
        left("algorithm") | right(*counts),
        rows,
        [record(tally) for tally in short],
    )


def failures(study: Study) -> Table:
    rows = []
    for algorithm, cause, instances, example, message, runs in study.failures:
        short = textwrap.shorten(printable(message), 120, placeholder=" ...")
        cells = cause, number(instances), number(runs), example, short
        rows.append(Row(study.name(algorithm), cells))
    return Table(
        "Causes of failure",
        "One example of each. The folder's failures table has them all.",
        left("cause") | right("instances", "runs") | left("example", "message"),
        rows,
        [failure._asdict() for failure in study.failures],
        header=Failure._fields[:-1] if rows else (),
    )
