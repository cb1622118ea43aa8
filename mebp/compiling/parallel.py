"""Compile on all cores. Forks do it, which also spares this process the compiler's memory."""

import gc
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, suppress
from multiprocessing.connection import Connection, Pipe, wait
from typing import NoReturn, cast

from mebp.compiling.cache import COMPILING, is_cached, locked, say_once, unsaved

Job = Callable[[], object]  # calls some kernels
Progress = Callable[[int, int], None]  # is told how many jobs are done, and of how many
MOST_FORKS = 6  # more would only wait for each other's kernels


def show_progress(done: int, count: int) -> None:
    """On one line of a terminal. A log gets nothing."""
    with suppress(OSError):
        if sys.stderr.isatty():
            end = "\n" if done == count else "\r"
            print(f"{done} of {count} parts compiled", end=end, file=sys.stderr, flush=True)


def load_or_compile(jobs: Sequence[Job], progress: Progress) -> None:
    """Run the jobs, once forks have compiled what the cache lacks. Put the longest first."""
    if all(map(is_cached, jobs)):
        return
    if threading.active_count() == 1:  # a fork would inherit other threads' locks
        with locked("forks"):  # of many workers, one starts the forks
            if missing := [job for job in jobs if not is_cached(job)]:
                say_once(COMPILING)
                progress(0, len(missing))
                for done, _ in enumerate(_run_in_forks(missing), 1):
                    progress(done, len(missing))
    for job in jobs:  # If a fork has failed, this does its work, or raises its error.
        job()


def _run_in_forks(jobs: Sequence[Job]) -> Iterator[None]:
    """Yield as each job ends."""
    cores = len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1
    queue, sink = os.pipe()
    os.write(sink, bytes(range(len(jobs))))
    os.close(sink)
    pipes = []
    with suppress(OSError), ExitStack() as stack:  # as when no further process is allowed
        stack.callback(os.close, queue)
        for _ in range(min(cores, len(jobs), MOST_FORKS)):
            ours, theirs = Pipe(duplex=False)
            pipes.append(stack.enter_context(ours))
            with theirs:
                stack.callback(_end, os.fork() or _work(jobs, queue, theirs))
        while pipes:
            pipe = cast(Connection, wait(pipes)[0])
            try:
                unsaved.update(pipe.recv())
                yield
            except EOFError:
                pipes.remove(pipe)


def _work(jobs: Sequence[Job], queue: int, pipe: Connection) -> NoReturn:
    try:
        gc.disable()  # it would take a tenth of the time
        while number := os.read(queue, 1):
            jobs[number[0]]()
            pipe.send(unsaved)
    finally:
        os._exit(0)


def _end(fork: int) -> None:
    os.kill(fork, signal.SIGKILL)
    os.waitpid(fork, 0)
