"""The one place that owns numba's options and its cache.

numba's own cache keeps old code when a callee in another file changes, and has no lock between
processes. So each version of the kernels gets a folder of its own, which one process fills.
`fastmath` stays off: it makes results differ between processors.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np

from mebp.cache import cache_folder

Function = TypeVar("Function", bound=Callable[..., Any])

# glibc keeps free memory up to twice the largest block that it has seen freed. Without this one,
# it would return an instance's arrays to the system, and the next would pay to fault them in again.
np.empty(2**23, np.uint8)


def kernel(function: Function) -> Function:
    """Compile a function that allocates, or that Python calls."""
    # numba reads this setting as it decorates. Other users of numba keep their own.
    theirs, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(cache_folder())
    try:
        return cast(Function, numba.njit(cache=True, **_OPTIONS)(function))
    finally:
        numba.config.CACHE_DIR = theirs


def inner(function: Function) -> Function:
    """Compile a piece of a kernel's loop. It cannot allocate, and so counts no references."""
    options = {"_nrt": False, "forceinline": True, "no_cpython_wrapper": True}
    return cast(Function, numba.njit(**options, **_OPTIONS)(function))


_OPTIONS = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
