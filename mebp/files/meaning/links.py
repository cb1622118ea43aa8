"""A table with one link a row: from, to, cost."""

import re
from dataclasses import replace

import numpy as np

from mebp.arrays import Floats, Ints
from mebp.files.cells import is_number
from mebp.files.limits import check_nodes
from mebp.files.meaning.columns import Columns
from mebp.files.meaning.costs import both_ways, to_power, unit_note, without_minus_ones
from mebp.files.network import Network
from mebp.files.options import Ambiguity, ReadOptions
from mebp.files.table import RawTable, node_names
from mebp.text.wording import count

_COST_LIKE = re.compile(r"(?i)cost|metric|etx|dist|length|power|weight|value")


def read_links(table: RawTable, options: ReadOptions) -> Network:
    if table.header is None and table.width == 3 and not options.columns:
        options = replace(options, columns="from,to,cost")
    columns = Columns(table, options)
    used = [_required(columns, "from"), _required(columns, "to")]
    used.append(cost := _required(columns, "cost", "loss", "gain"))

    declared = node_names(table.nodes, lambda node: f"node {node + 1}")
    index = {id_: node for node, id_ in enumerate(dict.fromkeys(declared))}
    pairs = zip(table.names(used[0]), table.names(used[1]), strict=True)
    ends = np.array([index.setdefault(id_, len(index)) for pair in pairs for id_ in pair])
    check_nodes(len(index), matrix=True)
    senders, receivers = ends[0::2], ends[1::2]

    values = table.numbers([cost], options, gaps=[cost])[:, 0]
    if "" in table.column(cost):
        raise table.error(table.column(cost).index(""), cost, "but a listed link needs a cost")
    is_gain = (options.db or columns.headings[cost].role) == "gain"
    marks = [] if is_gain else without_minus_ones(values)
    db = options.db or _db_from_heading(columns, cost, values)
    power = to_power(values, db, lambda row, problem: table.error(row, cost, problem))
    if options.repeated:
        values, repeats = _joined(senders * len(index) + receivers, values, options.repeated)
        marks.append(f"the {options.repeated} for {count(repeats, 'link')} listed several times")
        power = to_power(values, db, lambda row, problem: table.error(row, cost, problem))

    matrix = np.full((len(index), len(index)), np.inf)
    matrix[senders, receivers] = power
    if (clashes := np.flatnonzero(matrix[senders, receivers] != power)).size:
        row = clashes[0]
        other = np.flatnonzero((senders == senders[row]) & (receivers == receivers[row]))[-1]
        problem = f"{table.place(row)} and {table.place(other)} give one link two costs"
        raise Ambiguity(problem, repeated=["mean", "median", "min", "max"])
    np.fill_diagonal(matrix, 0)

    directed = options.directed
    if directed is None:
        directed = _is_directed(table, senders, receivers, matrix)
    notes = [
        f"{table.rows:,} links from {columns.labels(used)}",
        unit_note(db, table.lengths),
        *marks,
        "each works one way" if directed else "each works both ways (--directed if not)",
        *columns.unused_note(used),
    ]
    if (absent := np.flatnonzero(np.isinf(power))).size:
        notes.append(f"{absent.size:,} listed as no link (first at {table.place(absent[0])})")
    matrix = matrix if directed else both_ways(matrix)
    first = columns.first_row(("from", "to", "cost"), used)
    return Network(tuple(index), matrix=matrix, description="; ".join(notes), first_row=first)


def _required(columns: Columns, role: str, *also_headed: str) -> int:
    column = columns.find(role, *also_headed)
    if column is not None:
        return column
    table = columns.table
    taken = {columns.find("from"), columns.find("to"), *columns.named.values()}
    free = [
        column
        for column, cell in enumerate(table.row(0))
        if column not in taken and (role != "cost" or is_number(cell))
    ]
    if role != "cost":
        free = [column for column in free if not columns.headings[column].role]
    free.sort(key=lambda column: not _COST_LIKE.search(table.label(column)))
    raise Ambiguity(
        f"found no {role!r} column for the links among {columns.labels(range(table.width))}",
        columns=[columns.option({role: column}) for column in free],
    )


def _joined(links: Ints, values: Floats, how: str) -> tuple[Floats, int]:
    """For each row, one value from all that its link has; and how many links have several."""
    _, link, rows = np.unique(links, return_inverse=True, return_counts=True)
    values = np.where(np.isfinite(values), values, np.nan)  # a failed measurement sorts last
    keys = np.isnan(values) if how in ("first", "last") else values
    ranked = values[np.lexsort((keys, link))]
    first = rows.cumsum() - rows
    measured = np.maximum(np.bincount(link, ~np.isnan(values)).astype(int), 1)
    low, high = ranked[first], ranked[first + measured - 1]
    with np.errstate(over="ignore"):
        mean = np.bincount(link, np.nan_to_num(values)) / measured
    median = ranked[first + (measured - 1) // 2] / 2 + ranked[first + measured // 2] / 2
    ways = {"min": low, "first": low, "max": high, "last": high, "median": median}
    return ways.get(how, mean.clip(low, high))[link], int((rows > 1).sum())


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
    ways = ["gain", "loss"] if (values < 0).any() else ["loss", "gain"]
    problem = f"cannot tell whether {label} is a loss in dB, a gain in dB, or a plain cost"
    raise Ambiguity(problem, db=[*ways, "none"])


def _is_directed(table: RawTable, senders: Ints, receivers: Ints, costs: Floats) -> bool:
    """A list that gives no pair both ways is undirected; one that tells the ways apart is not."""
    listed = np.zeros(costs.shape, dtype=bool)
    listed[senders, receivers] = True
    returns = listed[receivers, senders]
    mutual = returns & (senders != receivers)
    if not mutual.any():
        return False
    if returns.all() or (costs[senders, receivers] != costs[receivers, senders])[mutual].any():
        return True
    raise Ambiguity(
        f"the link at {table.place(int(mutual.argmax()))} is listed both ways, but the one at "
        f"{table.place(int(returns.argmin()))} is not",
        directed=[True, False],
    )
