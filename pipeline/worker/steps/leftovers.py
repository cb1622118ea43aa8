"""Noticing what one trial leaves in a user's modules for the next, at the cost of a glance."""

import io
import itertools
import random
from collections import deque
from collections.abc import Container, Iterable, Iterator, Mapping
from contextlib import suppress
from types import FunctionType, ModuleType
from typing import Any, cast

import numpy as np

_GLANCE = 50  # items of a container, and kilobytes of an array
_DEPTH = 3
_NOTEBOOK = "__main__"  # whose functions arrive with globals of their own, in no module


class RandomState(str):
    """The summary of a generator of random numbers."""


def state_of(
    modules: Mapping[str, ModuleType], own: Container[str]
) -> dict[tuple[str, str], object]:
    """A summary of each global variable, by its module and its name. `own` are the user's."""
    return {
        (module, name): _summary(value, own, _DEPTH)
        for module in modules
        for name, value in list(vars(modules[module]).items())
        if not name.startswith("__") and not isinstance(value, ModuleType)
    }


def _summary(value: object, own: Container[str], depth: int) -> object:
    def of_all(items: Iterable[object]) -> object:
        return depth and [_summary(x, own, depth - 1) for x in itertools.islice(items, _GLANCE)]

    if isinstance(value, int):
        return value
    if isinstance(value, float | complex | itertools.count):
        return repr(value)
    if isinstance(value, list | tuple | set | deque | dict):
        return len(value), of_all(value.values() if isinstance(value, dict) else value)
    if isinstance(value, np.ndarray):
        return id(value), value.flat[: 128 * _GLANCE].tobytes()
    if isinstance(value, np.random.Generator):
        return RandomState(value.bit_generator.state)
    if isinstance(value, np.random.RandomState):
        return RandomState(value.get_state())
    if isinstance(value, random.Random) and not isinstance(value, random.SystemRandom):
        return RandomState(hash(value.getstate()))
    home = (value if isinstance(value, type) else type(value)).__module__
    if isinstance(value, io.IOBase):
        with suppress(OSError, ValueError):
            value.flush()  # as a later trial may have to be killed
    elif hasattr(type(value), "cache_info"):
        return cast(Any, value).cache_info().currsize
    elif isinstance(value, FunctionType):
        return id(value), of_all(_kept_by(value))
    elif home in own or home == _NOTEBOOK:
        return id(value), of_all(getattr(value, "__dict__", {}).values())
    return id(value)


def _kept_by(function: FunctionType) -> Iterator[object]:
    yield from (*(function.__defaults__ or ()), *vars(function).values())
    for cell in function.__closure__ or ():
        with suppress(ValueError):  # it is empty
            yield cell.cell_contents
    if function.__module__ == _NOTEBOOK:
        yield from (value for name, value in function.__globals__.items() if name[:2] != "__")
