"""What a supervisor knows of its child's trial, so that it can end the child at any moment."""

import mmap
import pickle
import struct
from collections.abc import Callable
from contextlib import suppress
from math import inf
from numbers import Real
from typing import NamedTuple

import numpy as np

from mebp.errors import InputError

_MARK = struct.Struct("qqddd")
_MOST_METRICS, _LONGEST_NAME = 100, 100
IDLE = -1


class Mark(NamedTuple):
    """The times are `monotonic`, which on one machine is the same in all processes."""

    replicate: int
    algorithm: int
    deadline: float
    end_of_budget: float
    budget: float


class SharedState:
    """Memory that the two share. The child writes, and also `send`s what is too large for it."""

    def __init__(self, send: Callable[[object], object] = id) -> None:
        self.send = send
        self.metrics: dict[str, float] = {}
        self.notes: set[str] = set()
        """For the user. They go out with the next outcome."""
        self._memory = mmap.mmap(-1, _MARK.size + 5 * _MOST_METRICS * _LONGEST_NAME)
        self.begin(IDLE, 0)

    def begin(self, replicate: int, algorithm: int, deadline: float = inf) -> None:
        self._trial, self._deadline = (replicate, algorithm), deadline
        # `pack_into` would zero the memory first, and a deadline of 0 has passed.
        self._memory[: _MARK.size] = _MARK.pack(replicate, algorithm, deadline, inf, 0)

    def pause(self) -> None:
        self._memory[: _MARK.size] = _MARK.pack(*self._trial, inf, inf, 0)

    def resume(self, paused_seconds: float, end_of_budget: float = inf, budget: float = 0) -> None:
        self._deadline += paused_seconds
        self._memory[: _MARK.size] = _MARK.pack(*self._trial, self._deadline, end_of_budget, budget)

    def mark(self) -> Mark:
        return Mark(*_MARK.unpack(self._memory[: _MARK.size]))

    def clear_metrics(self) -> None:
        self.metrics = {}
        self.record({})

    def record(self, numbers: dict[str, float]) -> None:
        for name, value in numbers.items():
            if not isinstance(value, float | int | np.bool_ | Real):
                raise InputError(f"A metric is a number, but {name} is {value!r:.60}.")
            if name not in self.metrics and not self._has_room_for(name):
                raise InputError(
                    f"A trial has at most {_MOST_METRICS} metrics, with printable names of at most "
                    f"{_LONGEST_NAME} characters. There is no room for {name!r:.120}."
                )
            self.metrics[name] = float(value)
        data = pickle.dumps(self.metrics)
        self._memory[_MARK.size : _MARK.size + len(data)] = data

    def recorded(self) -> dict[str, float]:
        with suppress(Exception):  # the child may have been ended in the middle of a write
            return dict(pickle.loads(self._memory[_MARK.size :]))
        return {}

    def _has_room_for(self, name: str) -> bool:
        is_plain = name.isprintable() and 0 < len(name) <= _LONGEST_NAME
        return is_plain and len(self.metrics) < _MOST_METRICS
