"""How much a network file may hold. Past a limit, reading stops at once."""

import re

import numpy as np

from mebp.errors import InputError
from mebp.inputs.limits import MAX_MATRIX_NODES, MAX_NODES

MAX_TEXT_BYTES = 512 * 2**20
MAX_BINARY_BYTES = 4 * 2**30  # room for the largest matrix
MAX_CELLS = 40_000_000  # each is a Python string while its file is read
MAX_NESTING = 32
MAX_ELEMENTS = 10_000_000  # of XML, GML or YAML; each is an object of a few hundred bytes


def check_nesting(depth: int) -> None:
    if depth > MAX_NESTING:
        raise InputError(f"the file is nested deeper than the limit of {MAX_NESTING} levels")


def check_elements(elements: int) -> None:
    if elements > MAX_ELEMENTS:
        raise InputError(f"the file has more than the limit of {MAX_ELEMENTS:,} elements")


def count_words(text: str) -> int:
    """Roughly, outside quotes and comments, but far more quickly than by parsing."""
    if len(text) < 2 * MAX_ELEMENTS:  # too few to matter
        return 0
    bare = re.sub("#.*", "", re.sub(r'"[^"\n]*+"', "_", text))
    is_ink = np.frombuffer(bare.encode(errors="replace"), np.uint8) > ord(" ")
    return int(np.count_nonzero(is_ink[1:] > is_ink[:-1]))


def unpacked_limit(packed: int) -> int:
    """Tables shrink about tenfold when packed. What shrinks a hundredfold is rarely one."""
    return min(max(32 * 2**20, 100 * packed), MAX_TEXT_BYTES)


def check_unpacked(size: int, limit: int) -> None:
    if size > limit:
        raise InputError(
            f"unpacked, the file is larger than the limit of {limit >> 20:,} MiB for its size"
        )


def check_nodes(nodes: int, *, matrix: bool) -> None:
    limit, kind = (MAX_MATRIX_NODES, "link costs") if matrix else (MAX_NODES, "positions")
    if nodes > limit:
        raise InputError(f"the file has more nodes than the limit of {limit:,} for {kind}")


def check_cells(cells: int) -> None:
    if cells > MAX_CELLS:
        raise InputError(
            f"the table has more than the limit of {MAX_CELLS:,} cells; "
            "leave out unused columns, or save a large matrix as .npy"
        )
