"""The one place that owns numba's options. `fastmath` is off: results would vary by processor.

As in C, an index in compiled code must not be negative: it does not count from the end.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np

from mebp.compiling.cache import KernelCache
from mebp.compiling.numba_internals import INNER_OPTIONS, NO_C_WRAPPER, for_kernels_only, use_cache
from mebp.compiling.versions import version_of

Function = TypeVar("Function", bound=Callable[..., Any])

# glibc keeps free memory up to twice the largest block that it has seen freed. Without this one,
# it would return an instance's arrays to the system, and the next would pay to fault them in again.
np.empty(2**23, np.uint8)


def kernel(function: Function) -> Function:
    """Compile a function that Python calls.

    None may return a named tuple to Python: numba crashes on that after a Ctrl-C.
    """
    if numba.config.DISABLE_JIT:  # to debug, or to measure coverage
        return np.errstate(all="ignore")(function)  # compiled integers wrap around in silence
    dispatcher = numba.njit(**_OPTIONS)(function)
    use_cache(KernelCache(function), dispatcher)
    return cast(Function, dispatcher)


def inner(function: Function) -> Function:
    """Compile a piece of a kernel's loop. It cannot allocate, and so counts no references."""
    return allocating(function, **INNER_OPTIONS)


def allocating(function: Function, **options: bool) -> Function:
    """Compile a function that only kernels call, and that may allocate."""
    if numba.config.DISABLE_JIT:
        return function
    version_of(function.__module__)  # now, while the file is still what was imported
    return cast(Function, for_kernels_only(function, **options, **_OPTIONS))


_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy", **NO_C_WRAPPER}
