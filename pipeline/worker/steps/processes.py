"""The memory and processor time of processes, and ending all that an algorithm has started."""

import ctypes
import os
import resource
import sys
from collections.abc import Callable, Container
from contextlib import suppress
from math import inf
from time import perf_counter, process_time
from typing import Any, TypeVar

import psutil

_PR_SET_CHILD_SUBREAPER = 36
_SHORT_SECONDS = 0.002
_UNBROKEN_SECONDS = 0.0002

Value = TypeVar("Value")


def adopt_orphans() -> None:
    """On Linux, descendants then stay descendants, even those that start a session of their own."""
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_CHILD_SUBREAPER, *map(ctypes.c_ulong, (1, 0, 0, 0)))


def end_descendants(spared: Container[int] = ()) -> None:
    """Kill and reap all of this process's, other than the `spared` children and theirs."""
    while children := [each for each in psutil.Process().children() if each.pid not in spared]:
        for process in [member for child in children for member in _family(child)]:
            with suppress(psutil.Error):
                process.kill()
        for child in children:
            with suppress(ChildProcessError):
                os.waitpid(child.pid, 0)


def reap_orphans(spared: Container[int]) -> None:
    with suppress(ChildProcessError, AttributeError):  # macOS has no waitid, and adopts none
        while (ended := os.waitid(os.P_ALL, 0, os.WEXITED | os.WNOHANG | os.WNOWAIT)) and (
            ended.si_pid not in spared
        ):
            os.waitpid(ended.si_pid, 0)


def family_bytes(pid: int) -> int:
    """The memory of a process and its descendants. Pages that they share count once."""
    total = 0
    with suppress(psutil.Error):
        first, *others = _family(psutil.Process(pid))
        total = first.memory_info().rss
        for process in others:
            with suppress(psutil.Error):
                total += process.memory_full_info().uss
    return total


def cpu_seconds() -> float:
    """The processor time so far of this process, and of all that it has started."""
    ended = resource.getrusage(resource.RUSAGE_CHILDREN)
    seconds = ended.ru_utime + ended.ru_stime
    with suppress(ChildProcessError, AttributeError):  # looking for none would take far longer
        os.waitid(os.P_ALL, 0, os.WEXITED | os.WNOHANG | os.WNOWAIT)
        seconds += sum(family_cpu_seconds(child.pid) for child in psutil.Process().children())
    return seconds + process_time()


def family_cpu_seconds(pid: int) -> float:
    """Of another process and its descendants, to a hundredth of a second."""
    seconds = 0.0
    with suppress(psutil.Error):
        for process in _family(psutil.Process(pid)):
            seconds += sum(process.cpu_times()[:4])
    return seconds


def peak_bytes_of(pid: int) -> int | None:
    """The most that a running process has had resident, where the system tells."""
    with suppress(OSError, IndexError), open(f"/proc/{pid}/status", "rb") as status:  # noqa: PTH123
        return 1024 * int(status.read().partition(b"VmHWM:")[2].split()[0])
    return None


def _family(process: psutil.Process) -> list[psutil.Process]:
    with suppress(psutil.Error):
        return [process, *process.children(recursive=True)]
    return []


class Stopwatch:
    """Times work in this process, on the clock and on the processor.

    Asking for the processor time is a system call, which slows small instances. So for a fifth
    of a millisecond after each answer, the process is taken to have run without a break.
    """

    def __init__(self) -> None:
        self._fresh_until, self._behind = -inf, 0.0

    def time(
        self, work: Callable[..., Value], /, *arguments: Any, **keywords: Any
    ) -> tuple[Value, float, float]:
        if perf_counter() > self._fresh_until:
            self._ask()
        behind, began = self._behind, perf_counter()
        value = work(*arguments, **keywords)
        seconds = perf_counter() - began
        if began + seconds <= self._fresh_until:
            return value, seconds, seconds
        self._ask()
        return value, seconds, max(seconds - (self._behind - behind), 0.0)

    def _ask(self) -> None:
        """How far is the processor's time behind the clock?"""
        cpu, now = process_time(), perf_counter()
        self._fresh_until, self._behind = now + _UNBROKEN_SECONDS, now - cpu


class Meter:
    """This process's peak of resident memory during a step, where Linux lets it be reset.

    Steps that follow within two milliseconds share a reading, which costs more than some of them.
    """

    def __init__(self) -> None:
        self._reset: int | None = None
        with suppress(OSError):
            self._reset = os.open("/proc/self/clear_refs", os.O_WRONLY)
        self._fresh_until, self._peak = -inf, 0

    def start(self) -> None:
        if perf_counter() > self._fresh_until:
            self.now()

    def now(self) -> int:
        """Start again, and return what is resident."""
        if self._reset is not None:
            os.write(self._reset, b"5")
        self._fresh_until, self._peak = perf_counter() + _SHORT_SECONDS, _most_resident()
        return self._peak

    def peak(self) -> int | None:
        if self._reset is None:
            return None
        return _most_resident() if perf_counter() > self._fresh_until else self._peak


def _most_resident() -> int:
    unit = 1 if sys.platform == "darwin" else 1024
    return unit * resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
