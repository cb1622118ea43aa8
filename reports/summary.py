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

from mebp.text.wording import ABSENT, count, listing, number, plus_minus, printable
from reports.analysis.configuration import COLUMNS, Configuration, naming_axes, varying_axes
from reports.analysis.paper import table2
from reports.analysis.sources import Source, by_instance, open_source
from reports.labels import UNPROVEN, broken, with_failures
from reports.settings import Settings

#: A screen, less the lines that follow the summary; and the lines of a table besides its rows.
_LINES, _WIDTH, _FRAME = 42, 100, 5
#: The room for a name, beyond which it takes a further line: the most, and the least worth having.
_LONGEST_NAME, _SHORTEST_NAME = 52, 24
_HEADERS = "instances", "power", "arc exchanges", "total time (ms)"


class _Means(NamedTuple):
    instances: int
    failed: int
    #: The mean and half its 95% interval, of power, arc exchanges and milliseconds.
    measures: list[tuple[float | None, float | None]]

    @property
    def power(self) -> float | None:
        return self.measures[0][0]


_ByConfiguration = dict[Configuration, dict[str, _Means]]


def closing(db: DuckDBPyConnection, settings: Settings | None = None) -> RenderableType:
    """What ends a run, within one screen: Table 2 for the paper's experiment, else the means."""
    source = open_source(db, settings)
    return table2(source) or overview(source)


def overview(source: Source) -> RenderableType:
    """The means by configuration and algorithm, or as much of that as fits."""
    means = _means(source)
    if not means:
        return Text("There are no results yet.")
    labels = source.settings.labels_of(source.described)
    names = {
        name: labels[name] + UNPROVEN * (name in source.unproven) for name in source.algorithms
    }
    axes, tables = naming_axes(means), []
    for configuration, by_algorithm in list(means.items())[:_LINES]:
        rows = [
            (
                with_failures(label, own.failed),
                f"{own.instances:,}",
                *(plus_minus(*m) for m in own.measures),
            )
            for name, label in names.items()
            if (own := by_algorithm.get(name))
        ]
        tables.append(_table(configuration.label(axes), _HEADERS, rows))
    if sum(table.row_count + _FRAME for table in tables) >= _LINES:
        return _abridged(means, names)
    note = "Mean ± half the width of its 95% interval. Power is relative to BIP = 100."
    return Group(*tables, Text(note, "dim"))


def _means(source: Source) -> _ByConfiguration:
    from scipy.special import stdtrit

    columns = "relative_power", "arc_exchanges", "total_seconds"
    measures = ", ".join(
        f"[avg({value}), stddev_samp({value}) / sqrt(count({value})), count({value})]"
        for value in (*columns[:2], "1000 * total_seconds")
    )

    def read(runs: str) -> Iterable[tuple[Configuration, str, str, _Means]]:
        for *axes, name, size, instance, failed, values in source.db.sql(f"""
            SELECT {COLUMNS}, algorithm, count(*), any_value(instance_id), sum(failed::INT),
                [{measures}]
            FROM {runs} WHERE {source.is_shown} GROUP BY ALL ORDER BY ALL
        """).fetchall():
            own = [
                (mean, error and error * float(stdtrit(n - 1, 0.975))) for mean, error, n in values
            ]
            yield Configuration(*axes), name, instance, _Means(size, failed, own)

    means: _ByConfiguration = defaultdict(dict)
    instances: dict[Configuration, set[str | None]] = defaultdict(set)
    for configuration, name, instance, own in read(by_instance(COLUMNS, *columns)):
        means[configuration][name] = own
        instances[configuration] |= {instance} if own.instances == 1 else {instance, None}
    # On a single instance, the repeats are the sample.
    single = {configuration for configuration, ids in instances.items() if len(ids) == 1}
    for configuration, name, _, own in read("_runs") if single else ():
        if configuration in single:
            means[configuration][name] = own._replace(instances=1)
    return means


def _abridged(means: _ByConfiguration, labels: dict[str, str]) -> RenderableType:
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
    names = [name for name in labels if name in everywhere]
    names.sort(key=lambda name: fmean(excess[name] or [float("inf")]))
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
    note = "Mean power with BIP at 100, best first, and the lowest to highest mean total time."
    if _room(headers, cells.values()) >= _SHORTEST_NAME:
        title += f": power by {listing(axes)}"
    else:
        headers = list(_HEADERS)
        for name in shown:
            measures = zip(*(own.measures for own in everywhere[name]), strict=True)
            spans = (_span(mean for mean, _ in each) for each in measures)
            cells[name] = [f"{sum(own.instances for own in everywhere[name]):,}", *spans]
        note = "Lowest to highest mean of a configuration; the report has each. BIP's power = 100."
    failed = {name: sum(own.failed for own in everywhere[name]) for name in shown}
    rows = [(with_failures(labels[name], failed[name]), *cells[name]) for name in shown]
    while (table := _table(title, headers, rows)).row_count > _LINES - _FRAME - 2:
        rows.pop()
    if len(rows) < len(names):
        note += f"\nThese are the best {len(rows)} of {len(names):,} algorithms."
    return Group(table, Text(note, "dim"))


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
        for place, line in enumerate(broken(name, room, cell_len)):
            table.add_row(Text(line), *cells * (not place))
    return table


def _room(headers: Sequence[str], rows: Iterable[Sequence[str]]) -> int:
    """What these columns leave of a line, for the names."""
    return (
        _WIDTH - 4 - sum(2 + max(map(cell_len, each)) for each in zip(headers, *rows, strict=True))
    )


def _two_decimals(power: float | None) -> str:
    return ABSENT if power is None else f"{power:,.2f}"


def _span(means: Iterable[float | None]) -> str:
    known = sorted(mean for mean in means if mean is not None)
    return " to ".join(dict.fromkeys(map(number, known[:1] + known[-1:]))) or ABSENT
