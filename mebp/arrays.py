"""Array types, and the conversions that stand between a caller's data and the kernels."""

from typing import Any, TypeVar, cast

import numpy as np
from numpy.typing import ArrayLike, NDArray

from mebp.errors import InputError

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
#: Inside the kernels, nodes take 32 bits: twice as many fit in the processor's cache.
Nodes = NDArray[np.int32]
Flags = NDArray[np.bool_]

Array = TypeVar("Array", bound=NDArray[Any])


def read_only(array: Array) -> Array:
    array.setflags(write=False)
    return array


def sealed(array: Array) -> Array:
    """A view that not even `setflags` can make writable again."""
    return cast(Array, np.asarray(array.data.toreadonly()))


def real_numbers(values: ArrayLike, what: str) -> NDArray[Any]:
    """The values as an array, refusing what NumPy would convert with a loss."""
    try:
        array = np.asarray(values)
        if array.dtype == object:
            array = array.astype(np.float64)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{what} must be numbers, in rows of equal length.") from None
    if array.dtype.kind not in "iuf":
        raise InputError(f"{what} must be real numbers, not {array.dtype.name}.")
    if isinstance(values, np.ma.MaskedArray) and values.mask.any():
        raise InputError(f"{what} hold masked values. Fill or drop them first.")
    return array
