"""A first look at any experiment, for the terminal."""

from collections import defaultdict
from typing import NamedTuple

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


class _Means(NamedTuple):
    instances: int
    unproven: bool
    power: tuple[float | None, float | None]
    exchanges: tuple[float | None, float | None]
    milliseconds: tuple[float | None, float | None]


def overview(db: DuckDBPyConnection) -> RenderableType:
    """Mean ± standard error by configuration and algorithm, or their ranges if there are many."""
    measures = ", ".join(
        f"[avg({value}), stddev_samp({value}) / sqrt(count({value}))]"
        for value in ("relative_power", "arc_exchanges", "1000 * seconds")
    )
    rows = db.sql(f"""
        SELECT {COLUMNS}, algorithm, count(*), bool_or(proven IS FALSE), {measures}
        FROM results GROUP BY ALL ORDER BY ALL
    """).fetchall()
    means: dict[Configuration, dict[str, _Means]] = defaultdict(dict)
    for *axes, algorithm, instances, unproven, power, exchanges, time in rows:
        means[Configuration(*axes)][algorithm] = _Means(instances, unproven, power, exchanges, time)
    if not means:
        return Text("There are no results yet.")
    return _in_full(means) if len(means) <= _MOST_CONFIGURATIONS else _abridged(means)


def _in_full(means: dict[Configuration, dict[str, _Means]]) -> RenderableType:
    axes = naming_axes(means)
    tables = []
    for configuration, by_algorithm in means.items():
        table = _table(configuration.label(axes))
        for algorithm in in_order(by_algorithm):
            own = by_algorithm[algorithm]
            cells = (plus_minus(*pair) for pair in (own.power, own.exchanges, own.milliseconds))
            table.add_row(_name(algorithm, own.unproven), f"{own.instances:,}", *cells)
        tables.append(table)
    return Group(*tables, Text("Mean ± standard error. Power is relative to BIP = 100.", "dim"))


def _abridged(means: dict[Configuration, dict[str, _Means]]) -> RenderableType:
    table = _table(f"{len(means):,} configurations")
    for algorithm in in_order(name for names in means.values() for name in names):
        own = [names[algorithm] for names in means.values() if algorithm in names]
        table.add_row(
            _name(algorithm, any(each.unproven for each in own)),
            f"{sum(each.instances for each in own):,}",
            _span([each.power[0] for each in own]),
            _span([each.exchanges[0] for each in own]),
            _span([each.milliseconds[0] for each in own]),
        )
    note = "Lowest to highest mean of a configuration; the report has each one. BIP's power = 100."
    return Group(table, Text(note, "dim"))


def _table(title: str) -> Table:
    headers = ("instances", "power", "arc exchanges", "time (ms)")
    return Table(
        Column("algorithm", overflow="fold"),
        *(Column(header, justify="right", overflow="fold") for header in headers),
        title=Text(printable(title), "bold"),
        title_justify="left",
        box=box.SIMPLE_HEAD,
        collapse_padding=True,
    )


def _name(algorithm: str, unproven: bool) -> Text:
    return Text(printable(display_name(algorithm, unproven=unproven)))


def _span(means: list[float | None]) -> str:
    known = [mean for mean in means if mean is not None]
    if not known:
        return ABSENT
    return " to ".join(dict.fromkeys([number(min(known)), number(max(known))]))
