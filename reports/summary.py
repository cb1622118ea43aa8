"""A first look at any experiment, for the terminal."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from statistics import fmean
from typing import NamedTuple

from duckdb import DuckDBPyConnection
from rich import box
from rich.cells import cell_len
from rich.console import Group, RenderableType
from rich.table import Column, Table
from rich.text import Text

from mebp.algorithms.names import display_name, in_order
from mebp.text.wording import ABSENT, count, listing, number, plus_minus, printable
from reports.analysis.configuration import COLUMNS, Configuration, naming_axes, varying_axes
from reports.analysis.paper import table2
from reports.analysis.sources import by_instance

#: A screen, less the lines that follow the summary; and the lines of a table besides its rows.
_LINES, _WIDTH, _FRAME = 42, 100, 5
#: The room for a name, beyond which its middle is cut: the most, and the least worth having.
_LONGEST_NAME, _SHORTEST_NAME = 52, 24
_HEADERS = "instances", "power", "arc exchanges", "time (ms)"


class _Means(NamedTuple):
    instances: int
    unproven: bool
    #: The mean and standard error of power, arc exchanges and milliseconds.
    measures: list[tuple[float | None, float | None]]

    @property
    def power(self) -> float | None:
        return self.measures[0][0]


_ByConfiguration = dict[Configuration, dict[str, _Means]]


def closing(db: DuckDBPyConnection) -> RenderableType:
    """What ends a run, within one screen: Table 2 for the paper's experiment, else the means."""
    return table2(db) or overview(db)


def overview(db: DuckDBPyConnection) -> RenderableType:
    """Mean ± standard error by configuration and algorithm, or as much of that as fits."""
    means = _means(db)
    if not means:
        return Text("There are no results yet.")
    if sum(len(own) + _FRAME for own in means.values()) >= _LINES:
        return _abridged(means)
    axes, tables = naming_axes(means), []
    for configuration, by_algorithm in means.items():
        rows = [
            (_name(name, [own]), f"{own.instances:,}", *(plus_minus(*m) for m in own.measures))
            for name in in_order(by_algorithm)
            if (own := by_algorithm[name])
        ]
        tables.append(_table(configuration.label(axes), _HEADERS, rows))
    return Group(*tables, Text("Mean ± standard error. Power is relative to BIP = 100.", "dim"))


def _means(db: DuckDBPyConnection) -> _ByConfiguration:
    columns = "relative_power", "arc_exchanges", "seconds"
    measures = ", ".join(
        f"[avg({value}), stddev_samp({value}) / sqrt(count({value}))]"
        for value in (*columns[:2], "1000 * seconds")
    )
    query = f"""
        SELECT {COLUMNS}, algorithm, count(*), any_value(instance_id),
               coalesce(min(proven) < 1, false), [{measures}]
        FROM {{}} GROUP BY ALL ORDER BY ALL
    """
    means: _ByConfiguration = defaultdict(dict)
    instances: dict[Configuration, set[str | None]] = defaultdict(set)
    averaged = by_instance(db, COLUMNS, *columns, "proven")
    for *axes, name, size, instance, unproven, values in db.sql(query.format(averaged)).fetchall():
        means[Configuration(*axes)][name] = _Means(size, unproven, values)
        instances[Configuration(*axes)] |= {instance} if size == 1 else {instance, None}
    # On a single instance, the repeats are the sample.
    if single := {configuration for configuration, ids in instances.items() if len(ids) == 1}:
        for *axes, name, _, _, unproven, values in db.sql(query.format("results")).fetchall():
            if Configuration(*axes) in single:
                means[Configuration(*axes)][name] = _Means(1, unproven, values)
    return means


def _abridged(means: _ByConfiguration) -> RenderableType:
    """A line for each algorithm: its power in each configuration, or failing room their range."""
    everywhere: dict[str, list[_Means]] = defaultdict(list)
    excess: dict[str, list[float]] = defaultdict(list)
    for by_algorithm in means.values():
        least = min(
            (own.power for own in by_algorithm.values() if own.power is not None), default=0
        )
        for name, own in by_algorithm.items():
            everywhere[name].append(own)
            excess[name] += [] if own.power is None else [own.power - least]
    names = sorted(in_order(everywhere), key=lambda name: fmean(excess[name] or [float("inf")]))
    shown = names[: _LINES - _FRAME - 2]

    axes = varying_axes(means) or ["nodes"]
    title = count(len(means), "configuration")
    headers = [*(printable(configuration.label(axes)) for configuration in means), _HEADERS[-1]]
    if axes == ["nodes"]:
        headers = [header.removesuffix(" nodes") for header in headers]
    cells = {
        name: [
            *(_two_decimals(own[name].power if name in own else None) for own in means.values()),
            _span(own.measures[-1][0] for own in everywhere[name]),
        ]
        for name in shown
    }
    note = "Mean power with BIP at 100, best first, and the lowest to highest mean time."
    if _room(headers, cells.values()) >= _SHORTEST_NAME:
        title += f": power by {listing(axes)}"
    else:
        headers = list(_HEADERS)
        for name in shown:
            measures = zip(*(own.measures for own in everywhere[name]), strict=True)
            spans = (_span(mean for mean, _ in each) for each in measures)
            cells[name] = [f"{sum(own.instances for own in everywhere[name]):,}", *spans]
        note = "Lowest to highest mean of a configuration; the report has each. BIP's power = 100."
    if len(shown) < len(names):
        note += f"\nThese are the best {len(shown)} of {len(names):,} algorithms."
    rows = [(_name(name, everywhere[name]), *cells[name]) for name in shown]
    return Group(_table(title, headers, rows), Text(note, "dim"))


def _table(title: str, headers: Sequence[str], rows: Sequence[Sequence[str]]) -> Table:
    room = min(max(_room(headers, (row[1:] for row in rows)), _SHORTEST_NAME), _LONGEST_NAME)
    table = Table(
        Column("algorithm", overflow="fold"),
        *(Column(Text(header), justify="right", overflow="fold") for header in headers),
        title=Text(printable(title), "bold", no_wrap=True, overflow="ellipsis"),
        title_justify="left",
        box=box.SIMPLE_HEAD,
        collapse_padding=True,
    )
    for name, *cells in rows:
        table.add_row(Text(_shortened(name, room)), *cells)
    return table


def _room(headers: Sequence[str], rows: Iterable[Sequence[str]]) -> int:
    """What these columns leave of a line, for the names."""
    return (
        _WIDTH - 4 - sum(2 + max(map(cell_len, each)) for each in zip(headers, *rows, strict=True))
    )


def _shortened(name: str, room: int) -> str:
    """A long name loses some of its start, as variants differ in their parameters."""
    head, tail = name[: room // 4], name[room // 4 :]
    while cell_len(name) > room and cell_len(head + tail) >= room:
        tail = tail[1:]
    return name if cell_len(name) <= room else f"{head}…{tail}"


def _name(algorithm: str, means: list[_Means]) -> str:
    return printable(display_name(algorithm, unproven=any(own.unproven for own in means)))


def _two_decimals(power: float | None) -> str:
    return ABSENT if power is None else f"{power:,.2f}"


def _span(means: Iterable[float | None]) -> str:
    known = sorted(mean for mean in means if mean is not None)
    return " to ".join(dict.fromkeys(map(number, known[:1] + known[-1:]))) or ABSENT
