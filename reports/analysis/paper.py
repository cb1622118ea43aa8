"""Table 2 of Bauer, Haugland and Yuan, beside the same figures from our rows."""

import math
from itertools import groupby
from typing import NamedTuple

from duckdb import DuckDBPyConnection
from rich import box
from rich.console import Group, RenderableType
from rich.table import Column, Table
from rich.text import Text

from mebp.problem.axes import SETTINGS
from mebp.text.wording import ABSENT, count, with_error
from reports.analysis.sources import Source, by_instance

_SEARCHES = ("sweep", "sweep_critical", "bus")
_PAPER_INSTANCES = 100
#: With fewer instances, the standard deviation is too rough a yardstick.
_FEWEST_INSTANCES = 20

#: By size and metric, in the order of `_SEARCHES`. The rounds are from the paper's text.
_PUBLISHED: dict[int, dict[str, tuple[float, ...]]] = {
    1000: {
        "relative_power": (94.574, 94.562, 94.559),
        "arc_exchanges": (190.24, 133.89, 133.17),
        "node_checks": (2730, 5600, 660.86),
        "rounds": (2.73, 5.60),
    },
    5000: {
        "relative_power": (94.652, 94.632, 94.644),
        "arc_exchanges": (939.76, 658.19, 657.39),
        "node_checks": (15550, 33650, 3294.49),
        "rounds": (3.11, 6.73),
    },
}

_SETTINGS = f"""
    layout = 'uniform' AND alpha = 2 AND source = 'random' AND nodes IN {tuple(_PUBLISHED)}
    AND {" AND ".join(f"{name} IS NULL" for name in SETTINGS)}
"""

HEADER = ("metric", "algorithm", "here (s.e.)", "paper", "z", "")
EXPLANATION = (
    "z is the difference from the paper in standard errors, counting the sampling error of the "
    "paper's 100 instances as well as ours. Beyond 3 a figure differs; between 2 and 3 it is "
    "doubtful, as one in twenty is by chance. sweep_critical is known to take about 5% fewer "
    "rounds here than in the paper, and so fewer node checks. Power is relative to BIP = 100."
)


class Published(NamedTuple):
    """One published mean and ours."""

    nodes: int
    metric: str
    algorithm: str
    instances: int
    mean: float
    standard_error: float | None
    published: float
    z: float | None
    agreement: str

    @property
    def heading(self) -> str:
        return f"{self.nodes:,} nodes, {count(self.instances, 'instance')}"

    def texts(self) -> tuple[str, ...]:
        """The cell as a row under `HEADER`."""
        return (
            self.metric.removeprefix("relative_").replace("_", " "),
            self.algorithm,
            with_error(self.mean, self.standard_error),
            f"{self.published:,.{3 if self.metric == 'relative_power' else 2}f}",
            ABSENT if self.z is None else f"{self.z:+z.1f}",
            "" if self.agreement == "matches" else self.agreement,
        )


def cells(source: Source) -> list[Published]:
    """The published figures for which `results` has rows, if this is the paper's experiment."""
    if not _is_all_of(source.db):
        return []
    measures = tuple(_PUBLISHED[1000])
    rows = source.db.sql(f"""
        SELECT nodes, metric, algorithm, count(*),
               round(avg(value), 9), round(stddev_samp(value), 9)
        FROM (FROM {by_instance("nodes", *measures)} WHERE {source.is_shown})
        UNPIVOT (value FOR metric IN ({", ".join(measures)}))
        GROUP BY ALL
    """).fetchall()
    ours = {row[:3]: row[3:] for row in rows}
    return [
        _cell(key, published, *ours[key])
        for nodes, metrics in _PUBLISHED.items()
        for metric, figures in metrics.items()
        for algorithm, published in zip(_SEARCHES, figures, strict=False)
        if (key := (nodes, metric, algorithm)) in ours
    ]


def _is_all_of(db: DuckDBPyConnection) -> bool:
    """Does all that was done or planned have the paper's settings and algorithms?"""
    if db.sql("FROM _failed LIMIT 1").fetchall():  # its means would hide them
        return False
    beyond = f"({_SETTINGS} AND algorithm IN {('bip', *_SEARCHES)}) IS NOT TRUE"
    tables = ("planned", "results")
    return not any(db.sql(f"FROM _{table} WHERE {beyond} LIMIT 1").fetchall() for table in tables)


def table2(source: Source) -> RenderableType | None:
    """The comparison for a terminal, or None if this is not the paper's experiment."""
    tables = []
    for _, group in groupby(cells(source), key=lambda cell: cell.nodes):
        of_size = list(group)
        fullest = max(of_size, key=lambda cell: cell.instances)
        table = Table(
            *HEADER[:2],
            *(Column(name, justify="right") for name in HEADER[2:5]),
            HEADER[5],
            title=f"Table 2 of the paper: {fullest.heading}",
            title_justify="left",
            title_style="bold",
            box=box.SIMPLE_HEAD,
            collapse_padding=True,
        )
        for cell in of_size:
            style = {"differs": "red", "doubtful": "yellow"}.get(cell.agreement)
            table.add_row(*cell.texts(), style=style)
        tables.append(table)
    return Group(*tables, Text(EXPLANATION, style="dim")) if tables else None


def _cell(
    key: tuple[int, str, str], published: float, size: int, mean: float, deviation: float | None
) -> Published:
    error = None if deviation is None else deviation / math.sqrt(size)
    if not deviation or size < _FEWEST_INSTANCES:
        reason = "too few" if size < _FEWEST_INSTANCES else "no spread"
        return Published(*key, size, mean, error, published, None, reason)
    # The paper gives no spread. If it ran the same experiment, it had ours.
    z = (mean - published) / (deviation * math.sqrt(1 / size + 1 / _PAPER_INSTANCES))
    agreement = "differs" if abs(z) > 3 else "doubtful" if abs(z) > 2 else "matches"
    return Published(*key, size, mean, error, published, z, agreement)
