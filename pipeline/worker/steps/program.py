"""Running a program in any language: the instance goes in as text, and trees come out."""

import io
import os
import re
import select
import shutil
import signal
import subprocess
from collections.abc import Iterator
from contextlib import suppress
from math import inf
from pathlib import Path
from time import monotonic, process_time
from typing import cast

import numpy as np

from mebp import Instance, Solution
from mebp.algorithms.incumbent import Incumbent
from mebp.errors import InputError, InvalidTreeError
from pipeline.plan.steps import ProgramStep
from pipeline.plan.work import Setup
from pipeline.worker.steps.processes import (
    adopt_orphans,
    cpu_seconds,
    end_descendants,
    family_bytes,
    peak_bytes_of,
)
from pipeline.worker.steps.results import (
    StepResult,
    TrialFailed,
    checked_tree,
    no_tree,
    out_of_memory,
    timed_out,
)
from pipeline.worker.steps.seeding import seed_of
from pipeline.worker.steps.shared_state import SharedState

_LINE = re.compile(rb"\n[ \t]*(tree|metric)(?:[ \t]([^\n]*))?\r?(?=\n)")
_MOST_IGNORED_BYTES = 2**28
_TAIL_BYTES = 600
_TICK_SECONDS = 0.05


def instance_text(instance: Instance, start: Solution | None) -> bytes:
    text = io.BytesIO()
    text.write(b"nodes %d\nsource %d\n" % (instance.nodes, instance.source))
    if instance.points is None:
        values, heading = instance.matrix, "costs"
    elif instance.radio:
        values, heading = np.array([*map(instance.costs_from, range(instance.nodes))]), "costs"
    else:
        values = instance.points
        heading = f"alpha {str(instance.alpha).removesuffix('.0')}\npoints {values.shape[1]}"
    np.savetxt(text, cast(np.ndarray, values), "%.17g", header=heading, comments="")
    lists = {"start": start.parent if start else None, "destinations": instance.group}
    for word, nodes in lists.items():
        if nodes is not None:
            text.write(f"{word} {' '.join(map(str, nodes.tolist()))}\n".encode())
    return text.getvalue()


class LoadedProgram:
    def __init__(self, step: ProgramStep, home: Path, setup: Setup, shared: SharedState) -> None:
        self._step, self._home, self._memory, self._shared = step, home, setup.memory, shared
        self.is_search, word = step.is_search, step.program.command[0]
        if not shutil.which(home / word if "/" in word else word):
            raise InputError(f"{step.name} does not load: cannot execute {word} here.")

    def __call__(
        self, instance: Instance, start: StepResult, key: bytes, limit: float
    ) -> StepResult:
        step, began = self._step, monotonic()
        words = step.program.words(step.keywords(instance.nodes) | {"seed": seed_of(key)})
        self._shared.pause()  # it is held to the limits from here
        text = instance_text(instance, start.tree if self.is_search else None)
        run = _ProgramRun(step, instance, self._shared)
        result = run.run(words, self._home, text, limit, self._memory)
        self._shared.resume(monotonic() - began - result.seconds)
        return result


class _ProgramRun:
    """One run of a program. Its time counts from its start, and so includes reading the input."""

    def __init__(self, step: ProgramStep, instance: Instance, shared: SharedState) -> None:
        self._instance, self._shared = instance, shared
        self._budget, self._is_search = step.budget(instance.nodes), step.is_search
        self._best = Incumbent(self._budget)
        self._peak: int | None = None
        self._line, self._last_tree = bytearray(b"\n"), b"?"
        self._stderr, self._ignored = b"", 0

    def run(
        self, words: list[str], home: Path, text: bytes, limit: float, memory: int | None
    ) -> StepResult:
        adopt_orphans()
        cpu_before = cpu_seconds() - process_time()
        pipe, self._began = subprocess.PIPE, monotonic()
        try:
            process = subprocess.Popen(words, 0, stdin=pipe, stdout=pipe, stderr=pipe, cwd=home)
        except OSError as error:
            raise TrialFailed("error", f"{words[0]} does not start: {error.strerror}.") from None
        with process:
            try:
                seconds = self._follow(process, text, limit, memory or inf)
            except (TrialFailed, InputError) as error:
                is_tree = isinstance(error, InvalidTreeError)
                cause, message = ("invalid tree" if is_tree else "error", *error.args)[-2:]
                tail = " ".join(self._stderr.decode(errors="replace").split())
                raise TrialFailed(cause, message + (tail and f" Its stderr ends: {tail}")) from None
            finally:
                process.kill()
                process.wait()
                with suppress(ChildProcessError):  # as a rule it has left none
                    os.waitpid(-1, os.WNOHANG)
                    end_descendants()
        cpu = max(cpu_seconds() - process_time() - cpu_before, 0)
        return StepResult(self._best.tree, seconds, cpu, self._peak, self._best.trace, False)

    def _follow(
        self, process: subprocess.Popen[bytes], text: bytes, limit: float, memory: float
    ) -> float:
        """Return the seconds that it ran."""
        end, looked = min(self._budget or inf, limit), 0.0
        exchange = self._exchange(process, memoryview(text), end)
        for seconds in exchange:
            if process.returncode is None:
                self._peak = max(self._peak or 0, peak_bytes_of(process.pid) or 0) or None
            if seconds > looked + _TICK_SECONDS and memory < inf:
                looked = seconds
                self._peak = max(self._peak or 0, family_bytes(process.pid))
            if (self._peak or 0) > memory:
                raise out_of_memory(memory)
            if seconds >= end:
                break
        seconds, status = monotonic() - self._began, process.poll()
        if status is None:
            if end != self._budget:
                raise timed_out(limit)
            process.terminate()  # it has a moment in which to print its metrics
            next((s for s in exchange if s > 1.02 * end + 0.005), None)
        elif status:
            how = f"died of signal {-status} ({signal.strsignal(-status)})" if status < 0 else ""
            raise TrialFailed("crash", f"The program {how or f'exited with status {status}'}.")
        else:
            self._take(b"\n", is_in_time=True)
        if not self._best.tree and not (status is None and self._is_search):
            remark = " A tree is a line such as `tree -1 0 1 0`, and must be flushed."
            raise no_tree(self._budget if status is None else None, remark)
        return seconds

    def _exchange(
        self, process: subprocess.Popen[bytes], unsent: memoryview, end: float
    ) -> Iterator[float]:
        """Write and read until the program ends, giving the seconds so far after each turn."""
        stdin, stdout, stderr = process.stdin, process.stdout, process.stderr
        assert stdin and stdout and stderr
        os.set_blocking(stdin.fileno(), False)
        open_, seconds, pause = [stdout, stderr], 0.0, 1e-4
        while True:
            has_ended, is_in_time = process.poll() is not None, seconds < end
            wait = 0 if has_ended else min(_TICK_SECONDS, max(end - seconds, 0.001))
            if not open_:  # its exit is probably a moment away
                wait, pause = min(wait, pause), 2 * min(pause, 1)
            ready, writable, _ = select.select(open_, [stdin] if unsent else [], [], wait)
            if writable:
                try:
                    unsent = unsent[os.write(stdin.fileno(), unsent[: 2**16]) :]
                except BrokenPipeError:
                    unsent = unsent[:0]
                if not unsent:
                    stdin.close()
            for stream in ready:
                if not (data := os.read(stream.fileno(), 2**20)):
                    open_.remove(stream)
                elif stream is stdout:
                    self._take(data, is_in_time)
                else:
                    self._stderr = (self._stderr + data)[-_TAIL_BYTES:]
                    self._ignore(len(data))
            if has_ended and not ready:
                return
            yield (seconds := monotonic() - self._began)

    def _take(self, data: bytes, is_in_time: bool) -> None:
        self._line += data
        lines = b""
        if b"\n" in data:
            cut = self._line.rindex(b"\n")
            lines, self._line = bytes(self._line[: cut + 1]), self._line[cut:]
        elif len(self._line) > 24 * self._instance.nodes + 2**16:
            if self._line.lstrip().startswith(b"tree "):
                raise InvalidTreeError("A tree's line is far too long for this instance.")
            self._ignore(len(self._line))
            self._line = bytearray(b"\n?")
        seconds, used = min(monotonic() - self._began, self._budget or inf), 0
        for match in _LINE.finditer(lines) if b"tree" in lines or b"metric" in lines else ():
            kind, rest, used = match[1], match[2] or b"", used + len(match[0])
            if kind == b"metric":
                self._shared.record(_metric(rest))
            elif is_in_time and rest != self._last_tree:
                self._last_tree = rest
                self._best.offer(checked_tree(self._instance, _parents(rest)), seconds)
        self._ignore(len(lines) - used)

    def _ignore(self, size: int) -> None:
        self._ignored += size
        if self._ignored > _MOST_IGNORED_BYTES:
            raise TrialFailed("error", "It printed over 256 MiB that is neither tree nor metric.")


def _parents(words: bytes) -> np.ndarray:
    try:
        return np.array(words.split(), np.int64)
    except (ValueError, OverflowError):
        raise InvalidTreeError(f"A tree is whole numbers, not {_shown(words)}.") from None


def _metric(words: bytes) -> dict[str, float]:
    try:
        name, value = words.decode().split()
        return {name: float(value)}
    except ValueError:
        raise InputError(f"A metric is a name and a number, not {_shown(words)}.") from None


def _shown(words: bytes) -> str:
    return repr(words[:60].decode(errors="replace"))
