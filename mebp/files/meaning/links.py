"""A table with one link a row: from, to, cost."""

from dataclasses import replace

import numpy as np

from mebp.arrays import Floats, Ints
from mebp.errors import InputError
from mebp.files.limits import check_nodes
from mebp.files.meaning.columns import Columns
from mebp.files.meaning.costs import both_ways, to_power, unit_note
from mebp.files.network import Network
from mebp.files.options import ReadOptions
from mebp.files.table import Table


def read_links(table: Table, options: ReadOptions) -> Network:
    if table.header is None and table.width == 3 and not options.columns:
        options = replace(options, columns="from,to,cost")
    columns = Columns(table, options)
    used = [_required(columns, "from"), _required(columns, "to")]
    used.append(cost := _required(columns, "cost", "loss", "gain"))

    index: dict[str, int] = {}
    pairs = zip(table.names(used[0]), table.names(used[1]), strict=True)
    ends = np.array([index.setdefault(id_, len(index)) for pair in pairs for id_ in pair])
    check_nodes(len(index), matrix=True)
    senders, receivers = ends[0::2], ends[1::2]

    values = table.numbers([cost], options, gaps=[cost])[:, 0]
    if "" in table.column(cost):
        raise table.error(table.column(cost).index(""), cost, "but a listed link needs a cost")
    db = options.db or _db_from_heading(columns, cost, values)
    power = to_power(values, db, lambda row, problem: table.error(row, cost, problem))

    matrix = np.full((len(index), len(index)), np.inf)
    matrix[senders, receivers] = power
    if (clashes := np.flatnonzero(matrix[senders, receivers] != power)).size:
        row = clashes[0]
        other = np.flatnonzero((senders == senders[row]) & (receivers == receivers[row]))[-1]
        raise InputError(f"{table.place(row)} and {table.place(other)} give one link two costs")
    np.fill_diagonal(matrix, 0)

    directed = options.directed
    if directed is None:
        directed = _is_directed(table, senders, receivers, matrix)
    notes = [
        f"{table.rows:,} links from {columns.labels(used)}",
        unit_note(db),
        "each works one way" if directed else "each works both ways (--directed if not)",
        *columns.unused_note(used),
    ]
    if (absent := np.flatnonzero(np.isinf(power))).size:
        notes.append(f"{absent.size:,} listed as no link (first at {table.place(absent[0])})")
    matrix = matrix if directed else both_ways(matrix)
    return Network(tuple(index), matrix=matrix, description="; ".join(notes))


def _required(columns: Columns, role: str, *also_headed: str) -> int:
    column = columns.find(role, *also_headed)
    if column is None:
        raise InputError(
            f"found no {role!r} column for the links among "
            f"{columns.labels(range(columns.table.width))}; name it with --columns {role}=NAME"
        )
    return column


def _db_from_heading(columns: Columns, cost: int, values: Floats) -> str | None:
    """Gain or loss, if the heading says so in dB and the values' sign agrees."""
    role, unit = columns.headings[cost]
    label = columns.table.label(cost)
    in_db = unit == "db" or "rss" in label.lower()
    if role not in ("gain", "loss") and not in_db:
        return None
    if in_db and role == "loss" and not (values < 0).any():
        return "loss"
    if role == "gain" and not (values > 0).any():  # a plain gain is never negative
        return "gain"
    raise InputError(
        f"cannot tell how {label} gives a link's cost; "
        "give --db loss or --db gain for decibels, or --db none to take the numbers as costs"
    )


def _is_directed(table: Table, senders: Ints, receivers: Ints, costs: Floats) -> bool:
    """A list that gives no pair both ways is undirected; one that tells the ways apart is not."""
    listed = np.zeros(costs.shape, dtype=bool)
    listed[senders, receivers] = True
    returns = listed[receivers, senders]
    mutual = returns & (senders != receivers)
    if not mutual.any():
        return False
    if returns.all() or (costs[senders, receivers] != costs[receivers, senders])[mutual].any():
        return True
    raise InputError(
        f"the link at {table.place(int(mutual.argmax()))} is listed both ways, but the one at "
        f"{table.place(int(returns.argmin()))} is not; give --directed or --no-directed"
    )
