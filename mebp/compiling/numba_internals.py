"""All that we use of numba beyond its documented interface. Any release of it may move these."""

# ruff: noqa: SLF001

import pickle
from collections.abc import Callable
from contextlib import AbstractContextManager
from typing import Any, Protocol

import numba
from numba.core import types
from numba.core.caching import NullCache
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler, CompileResult
from numba.core.serialize import dumps
from numba.core.types.misc import unliteral
from numba.cpython.unsafe import numbers
from numba.np import arrayobj

#: Options of `numba.njit`, for a function that allocates nothing.
INNER_OPTIONS = {"_nrt": False, "forceinline": True}
NO_C_WRAPPER = {"no_cfunc_wrapper": True}

# Of a 64-bit integer. numba's own cannot be called from Python.
leading_zeros: Callable[[Any], int] = numbers.leading_zeros
trailing_zeros: Callable[[Any], int] = numbers.trailing_zeros
if numba.config.DISABLE_JIT:

    def leading_zeros(word: Any) -> int:
        return 64 - (int(word) % 2**64).bit_length()

    def trailing_zeros(word: Any) -> int:
        return (int(word) & -int(word)).bit_length() - 1 if word else 64


def _plain_index(context: Any, builder: Any, kind: Any, index: Any, size: Any) -> Any:
    """numba tests each index for a minus sign, which would take a sixth of the kernels' time.

    Only our own functions go without the test. Those of users and libraries keep it.
    """
    if builder.function.name.startswith("_ZN4mebp"):
        return context.cast(builder, index, kind, types.intp)
    return _index_from_either_end(context, builder, kind, index, size)


_index_from_either_end, arrayobj.fix_integer_index = arrayobj.fix_integer_index, _plain_index


def for_kernels_only(function: Callable[..., Any], **options: bool) -> Any:
    """Like `numba.njit`, but quicker to compile, as Python cannot call the result."""
    dispatcher = numba.njit(pipeline_class=_Compiler, no_cpython_wrapper=True, **options)(function)
    template_for = dispatcher.get_call_template
    # numba would compile it anew for each width of an integer, and for each constant.
    dispatcher.get_call_template = lambda given, named: template_for(map(_widened, given), named)
    return dispatcher


def _widened(kind: Any) -> Any:
    kind = unliteral(kind)
    return types.int64 if kind in (types.int32, types.uint32) else kind


class _Compiler(Compiler):  # type: ignore[misc]
    def compile_extra(self, function: Callable[..., Any]) -> Any:
        self.state.library = _Library(self.state.targetctx.codegen(), function.__qualname__)
        return super().compile_extra(function)


class _Library(JITCodeLibrary):  # type: ignore[misc]
    """Each caller optimises its own copy of a function, so the original needs no machine code."""

    def _optimize_final_module(self) -> None:
        self._shared_module = self._final_module.clone()
        modules = {"linkonce_odr": self._shared_module, "available_externally": self._final_module}
        for linkage, module in modules.items():
            for function in module.functions:
                if not function.is_declaration:
                    function.linkage = linkage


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
