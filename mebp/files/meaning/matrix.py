"""A square table of costs: row i, column j is the power that i needs to reach j."""

import numpy as np

from mebp.arrays import Floats
from mebp.errors import InputError
from mebp.files.cells import mostly_words
from mebp.files.limits import check_nodes
from mebp.files.meaning.costs import both_ways, to_power, unit_note, without_minus_ones
from mebp.files.network import Network
from mebp.files.options import Ambiguity, ReadOptions
from mebp.files.table import Matrix, RawTable, node_names, numbered_ids, shorten, unique_ids


def has_labels_on_two_sides(table: RawTable) -> bool:
    if not table.header or not 1 < table.rows < 2 * table.width:
        return False
    across, down = ({*map(str.casefold, side)} for side in (table.header[1:], table.column(0)))
    return 2 * len(across & down) > table.rows  # `read_matrix` reports any that differ


def read_matrix(table: RawTable, options: ReadOptions) -> Network:
    check_nodes(table.rows, matrix=True)
    first = table.width - table.rows  # 1 if a column of labels comes before the costs
    if first != 1 and has_labels_on_two_sides(table) and (first or mostly_words(table.column(0))):
        order = _order(tuple(table.column(0)), (table.header or ())[1:], table)
        extra = 1 + min(set(range(table.width - 1)).difference(order))
        raise InputError(
            f"the matrix has a column {table.label(extra)!r} but no such row; "
            "add the row, or delete the column if it is no node"
        )
    if first not in (0, 1):
        raise InputError(
            f"a cost matrix is square, but this has {table.rows:,} rows of {table.width:,} cells"
        )
    ids = unique_ids(table.names(0), table.place) if first else None
    columns = list(range(first, table.width))
    if table.header:
        across = unique_ids(node_names(table.header[first:], _heading), _heading)
        ids = ids or across
        columns = [first + index for index in _order(ids, across, table)]

    values = table.numbers(columns, options, gaps=columns)
    if options.directed is None and _is_one_triangle(table, columns):
        raise Ambiguity("half of the matrix is blank", directed=[False, True])
    return matrix_network(Matrix(values, ids), options)


def matrix_network(found: Matrix, options: ReadOptions) -> Network:
    """The network of a square array, in which NaN is no link. The array is used up."""
    values, names = found.values, found.ids or numbered_ids(len(found.values))

    def error(index: int, problem: str) -> InputError:
        sender, receiver = (shorten(names[node]) for node in divmod(index, len(names)))
        return InputError(f"row {sender}, column {receiver} is {values.flat[index]:g}, {problem}")

    np.fill_diagonal(values, np.nan)
    marks = [] if options.db == "gain" else without_minus_ones(values)
    if options.zero == "no-link":
        values[values == 0] = np.nan
    elif options.zero is None and (index := _doubtful_zero(values)) is not None:
        raise Ambiguity(
            error(index, "which may be no link or a free one"), zero=["no-link", "free"]
        )
    matrix = to_power(values, options.db, error)
    if options.directed is False:
        matrix = both_ways(matrix)
    np.fill_diagonal(matrix, 0)

    kind = "symmetric" if np.array_equal(matrix, matrix.T) else "asymmetric (rows send)"
    notes = [
        f"{kind} {'' if found.lengths else 'cost '}matrix",
        unit_note(options.db, found.lengths),
    ]
    notes += marks
    if missing := np.isinf(matrix).sum():
        notes.append(f"{missing:,} entries are no link")
    is_numbered = not found.ids or (found.ids == numbered_ids(len(names), 1))
    notes.append(f"ids count from {names[0]}" if is_numbered else "ids from its labels")
    first = f"{shorten(names[0])} with costs {', '.join(f'{cost:g}' for cost in matrix[0, :4])}"
    return Network(names, matrix=matrix, description="; ".join(notes), first_row=first)


def _heading(index: int) -> str:
    return f"column label {index + 1}"


def _order(down: tuple[str, ...], across: tuple[str, ...], table: RawTable) -> list[int]:
    """Where each row's node is among the columns, which need not be in the same order."""
    position = {id_: index for index, id_ in enumerate(across)}
    if position.keys() != set(down):
        position = {id_.casefold(): index for id_, index in position.items()}
        down = tuple(id_.casefold() for id_ in down)
    order = [position.pop(id_, -1) for id_ in down]
    if -1 in order:
        raise table.error(
            order.index(-1), 0, "but no column has that label; delete the row if it is no node"
        )
    return order


def _is_one_triangle(table: RawTable, columns: list[int]) -> bool:
    filled = np.array([[cell != "" for cell in table.column(column)] for column in columns])
    return bool(np.triu(filled, 1).any() != np.tril(filled, -1).any())


def _doubtful_zero(values: Floats) -> int | None:
    """The flat index of a 0 that may stand for "no link", as it does in an adjacency matrix.

    It does not if the matrix has another mark for that, or if the two nodes are in one place.
    """
    zeros = values == 0
    if not zeros.any() or (~np.isfinite(values)).sum() > len(values):
        return None
    # Nodes in one place have equal rows.
    place = np.array([hash(np.nan_to_num(row).tobytes()) for row in values])
    apart = np.flatnonzero(zeros & (place[:, None] != place))
    return int(apart[0]) if apart.size else None
