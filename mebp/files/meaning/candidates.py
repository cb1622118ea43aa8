"""The values of --columns worth trying for a table whose headings say too little."""

from itertools import combinations, pairwise

import numpy as np

from mebp.files.cells import counts, mostly_words, to_floats
from mebp.files.meaning.columns import Columns
from mebp.files.meaning.degrees import degree_orders, fits_globe, may_be_degrees

_ROWS, _COLUMNS = 1000, 30  # that are looked at
_Ranked = list[tuple[int, dict[str, int]]]  # the higher, the likelier


def column_choices(columns: Columns) -> list[str]:
    """Roles for positions and for the ends of links, the likeliest first."""
    table = columns.table.only(range(min(columns.table.rows, _ROWS)))
    cells = {i: table.column(i) for i in range(min(table.width, _COLUMNS)) if any(table.column(i))}
    values = {
        i: np.nan_to_num(to_floats([cell.replace(",", ".") for cell in each], ".")).clip(
            -1e18, 1e18
        )
        for i, each in cells.items()
        if not mostly_words(each)
    }
    whole = {i: each for i, each in cells.items() if i not in values or not (values[i] % 1).any()}
    has_ids = 0 in whole and len(set(whole[0])) == table.rows

    ranked = _ends(whole)
    measured = [i for i in values if i not in whole]
    for a, b in pairwise(measured if len(measured) > 1 else values):
        xy = np.column_stack([values[a], values[b]])
        pairs = [(0 if counts(cells[a]) else 2, ("x", "y"))]
        if a in measured and b in measured and fits_globe(xy):
            rank = 4 if may_be_degrees(xy) else 1
            pairs += [(rank, pair) for pair in degree_orders(columns, [a, b], xy)]
        for rank, (first, second) in pairs:
            roles = {"id": 0} if has_ids and a > 0 and not table.header else {}
            roles |= {first: a, second: b}
            if has_z := b + 1 in values and not table.header:
                ranked.append((rank - (b + 2 < table.width), roles | {"z": b + 1}))
            ranked.append((rank - (has_z and b + 2 == table.width), roles))
    ranked.sort(key=lambda each: -each[0])
    return [columns.option(roles) if table.header else _in_order(roles) for _, roles in ranked]


def _ends(whole: dict[int, list[str]]) -> _Ranked:
    """Pairs of columns that name the same nodes, or link one node to all the others."""
    ranked: _Ranked = []
    for (a, left), (b, right) in combinations(whole.items(), 2):
        ids = {*left, *right}
        is_star = len(set(left)) == 1 == b - a and len(ids) > len(left)
        if is_star or not set(left).isdisjoint(right):
            are_ids = mostly_words(left) or counts(sorted(ids, key=lambda id_: (len(id_), id_)))
            is_likely = are_ids and not any(map(str.__eq__, left, right))
            # Routing tables name the far end first.
            ends = (b, a) if mostly_words(left) and all(map(str.__gt__, left, right)) else (a, b)
            are_distinct = 2 * len(set(zip(left, right, strict=True))) > len(left)
            ranked.append(
                ((5 if are_distinct else 3) * is_likely, {"from": ends[0], "to": ends[1]})
            )
    return ranked


def _in_order(roles: dict[str, int]) -> str:
    by_column = {column: role for role, column in roles.items()}
    return ",".join(by_column.get(column, "_") for column in range(max(by_column) + 1))
