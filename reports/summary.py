"""A first look at any experiment, for the terminal."""

from collections import defaultdict
from typing import Any

from duckdb import DuckDBPyConnection
from rich import box
from rich.console import Group, RenderableType
from rich.table import Column, Table
from rich.text import Text

from mebp.algorithms.names import display_name, in_order
from mebp.wording import ABSENT, number, plus_minus, printable
from reports.analysis.configuration import COLUMNS, Configuration, naming_axes

#: Beyond this many configurations, each algorithm gets one line for them all.
_MOST_CONFIGURATIONS = 8


def overview(db: DuckDBPyConnection) -> RenderableType:
    """Mean ± standard error by configuration and algorithm, or their ranges if there are many."""
    measures = ", ".join(
        f"[avg({value}), stddev_samp({value}) / sqrt(count({value}))]"
        for value in ("relative_power", "arc_exchanges", "1000 * seconds")
    )
    rows = db.sql(f"""
        SELECT {COLUMNS}, algorithm, count(*), bool_or(proven IS FALSE), [{measures}]
        FROM results GROUP BY ALL ORDER BY ALL
    """).fetchall()
    if not rows:
        return Text("There are no results yet.")
    configurations = [Configuration(*row[:-4]) for row in rows]
    axes, total = naming_axes(configurations), len(set(configurations))
    abridged = total > _MOST_CONFIGURATIONS
    tables: dict[str, dict[str, list[Any]]] = defaultdict(lambda: defaultdict(list))
    for configuration, (*_, algorithm, instances, unproven, means) in zip(
        configurations, rows, strict=True
    ):
        title = f"{total:,} configurations" if abridged else configuration.label(axes)
        tables[title][algorithm].append((instances, unproven, *means))
    note = (
        "Lowest to highest mean of a configuration; the report has each one. BIP's power = 100."
        if abridged
        else "Mean ± standard error. Power is relative to BIP = 100."
    )
    return Group(*(_table(*each, abridged) for each in tables.items()), Text(note, "dim"))


def _table(title: str, by_algorithm: dict[str, list[Any]], abridged: bool) -> Table:
    headers = ("instances", "power", "arc exchanges", "time (ms)")
    table = Table(
        Column("algorithm", overflow="fold"),
        *(Column(header, justify="right", overflow="fold") for header in headers),
        title=Text(printable(title), "bold"),
        title_justify="left",
        box=box.SIMPLE_HEAD,
        collapse_padding=True,
    )
    for algorithm in in_order(by_algorithm):
        instances, unproven, *measures = zip(*by_algorithm[algorithm], strict=True)
        name = Text(printable(display_name(algorithm, unproven=any(unproven))))
        cells = (_span(means) if abridged else plus_minus(*means[0]) for means in measures)
        table.add_row(name, f"{sum(instances):,}", *cells)
    return table


def _span(means: tuple[Any, ...]) -> str:
    known = sorted(mean for mean, _ in means if mean is not None)
    return " to ".join(dict.fromkeys(map(number, known[:1] + known[-1:]))) or ABSENT
