"""Telling whether a table holds positions, a cost matrix or links, and reading it as that."""

from dataclasses import replace

from mebp.errors import InputError
from mebp.files.cells import is_hollow, mostly_words, to_floats
from mebp.files.headings import names_positions, read_heading
from mebp.files.meaning.candidates import column_choices
from mebp.files.meaning.columns import Columns
from mebp.files.meaning.doubts import alike_ids, odd_rows
from mebp.files.meaning.headers import with_axes, with_units
from mebp.files.meaning.links import read_links
from mebp.files.meaning.matrix import has_labels_on_two_sides, matrix_network, read_matrix
from mebp.files.meaning.positions import read_positions
from mebp.files.network import Network
from mebp.files.options import Ambiguity, ReadOptions
from mebp.files.table import Matrix, RawTable

_READERS = {"positions": read_positions, "matrix": read_matrix, "links": read_links}
_WIDEST_BARE_POSITIONS = 4  # id x y z


def network_from(found: RawTable | Matrix, options: ReadOptions) -> Network:
    implied = {name: v for name, v in found.implied.items() if getattr(options, name) is None}
    options = replace(options, **implied)
    if isinstance(found, Matrix):
        network = matrix_network(found, options)
    else:
        found = with_axes(with_units(found))
        network = _from_table(found, options)
    return replace(
        network,
        description="; ".join([network.description, *found.notes]),
        lengths=found.lengths and options.db not in ("gain", "loss"),
        source=found.source,
        warnings=(*found.warnings, *network.warnings, *alike_ids(network)),
    )


def _from_table(table: RawTable, options: ReadOptions) -> Network:
    if not table.rows or not table.width:
        raise InputError("there are no rows of data")
    if table.roles:
        return read_positions(table, replace(options, columns=table.roles))
    holds = options.holds or _holds(table, options)
    network = _READERS[holds](table, options)
    return replace(network, warnings=(*network.warnings, *odd_rows(table, network, holds)))


def _holds(table: RawTable, options: ReadOptions) -> str:
    if options.columns:
        return "links" if options.named_columns.keys() & {"from", "to", "cost"} else "positions"
    if has_labels_on_two_sides(table):
        return "matrix"
    roles = {read_heading(name).role for name in table.header or ()}
    if names_positions(table.header or ()):
        return "positions"
    if len(roles & {"from", "to", "cost", "loss", "gain"}) > 1:
        return "links"
    if table.header is None and table.width == 3 and mostly_words(table.column(1)):
        return "links"
    return "matrix" if _is_matrix(table) else "positions"


def _is_matrix(table: RawTable) -> bool:
    """Judge a table by its shape, diagonal and symmetry; refuse one that could be either."""
    nodes, first = table.rows, table.width - table.rows
    if nodes < 2 or first not in (0, 1):
        return False
    diagonal = table.cells[first :: table.width + 1]
    hollow = is_hollow(diagonal)
    symmetric = all(table.row(i)[first:] == table.column(first + i) for i in range(nodes))
    regular = symmetric or (nodes > 2 and len(set(diagonal)) == 1)
    if table.header or table.width > _WIDEST_BARE_POSITIONS:
        if hollow or regular:
            return True
        if table.header:
            return False
    elif hollow:
        # A few points near the origin may have a zero diagonal too, but then other zeros as well.
        costs = [table.row(i)[first + j] for i in range(nodes) for j in range(nodes) if i != j]
        if to_floats(costs, ".").all() and (nodes > 2 or not first):
            return True
    elif not regular and table.width > 2:
        return False
    problem = f"{nodes:,} rows of {table.width:,} columns may be a cost matrix or positions"
    raise Ambiguity(
        problem, holds=["matrix"], columns=column_choices(Columns(table, ReadOptions()))
    )
