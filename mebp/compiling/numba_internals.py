"""All that we use of numba beyond its documented interface. Any release of it may move these."""

# ruff: noqa: SLF001

import pickle
from collections.abc import Callable
from contextlib import AbstractContextManager
from typing import Any, Protocol

import numba
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.serialize import dumps
from numba.cpython.unsafe import numbers

#: Options of `numba.njit`, for a function that only other kernels call and that allocates nothing.
INNER_OPTIONS = {"_nrt": False, "forceinline": True, "no_cpython_wrapper": True}
NO_C_WRAPPER = {"no_cfunc_wrapper": True}

# Of a 64-bit integer. numba's own cannot be called from Python.
leading_zeros: Callable[[Any], int] = numbers.leading_zeros
trailing_zeros: Callable[[Any], int] = numbers.trailing_zeros
if numba.config.DISABLE_JIT:

    def leading_zeros(word: Any) -> int:
        return 64 - (int(word) % 2**64).bit_length()

    def trailing_zeros(word: Any) -> int:
        return (int(word) & -int(word)).bit_length() - 1 if word else 64


class Cache(Protocol):
    """Keeps the machine code of one function."""

    def load(self, key: str) -> bytes | None: ...
    def save(self, key: str, code: bytes) -> None: ...
    def compiling(self) -> AbstractContextManager[object]:
        """Lasts from before `load` until after `save`."""


def use_cache(cache: Cache, dispatcher: Any) -> None:
    """Have a numba dispatcher look for its machine code there, and leave what it compiles."""
    compile_ = dispatcher.compile

    def compile_in_context(signature: object) -> Any:
        with cache.compiling():
            return compile_(signature)

    dispatcher._cache, dispatcher.compile = _Adapter(cache), compile_in_context


class _Adapter(NullCache):  # type: ignore[misc]
    def __init__(self, cache: Cache) -> None:
        self._cache = cache

    def load_overload(self, signature: object, context: Any) -> Any:
        context.refresh()
        if code := self._cache.load(repr((signature, context.codegen().magic_tuple()))):
            stored_for, result = pickle.loads(code)
            if stored_for == signature:  # two named tuples may look alike
                return CompileResult._rebuild(context, *result)
        return None

    def save_overload(self, signature: object, result: Any) -> None:
        if not result.library.has_dynamic_globals:  # addresses, which hold in this process alone
            key = repr((signature, result.codegen.magic_tuple()))
            self._cache.save(key, dumps((signature, result._reduce())))
