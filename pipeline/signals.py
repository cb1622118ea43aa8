"""Ctrl-C, SIGTERM and a lost terminal: all end a run in the same orderly way."""

import signal
import socket
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from math import inf
from time import monotonic

_STOPS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)
_CLEAN_UP_SECONDS = 3.0


@contextmanager
def interruptible() -> Iterator[None]:
    """Turn each of these signals into KeyboardInterrupt, and give the clean-up time to finish."""
    last = -inf

    def interrupt(*_: object) -> None:
        nonlocal last
        if monotonic() - last > _CLEAN_UP_SECONDS:
            last = monotonic()
            raise KeyboardInterrupt

    with _handled_by(interrupt):
        yield


@contextmanager
def on_signal(act: Callable[[], object]) -> Iterator[None]:
    """Act from another thread, as Python's handlers wait for compiled code to return."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    heard, told = socket.socketpair()
    told.setblocking(False)

    def listen() -> None:
        while number := heard.recv(1):
            if number[0] in _STOPS:
                act()

    listener = threading.Thread(target=listen, daemon=True)
    listener.start()
    before = signal.set_wakeup_fd(told.fileno())
    try:
        yield
    finally:
        signal.set_wakeup_fd(before)
        told.close()
        listener.join()
        heard.close()


@contextmanager
def deferred_signals() -> Iterator[None]:
    """Hold these signals until the block ends, so that it is never left half done."""
    held: list[int] = []
    try:
        with _handled_by(lambda number, _: held.append(number)):
            yield
    finally:
        if held:
            signal.raise_signal(held[0])


@contextmanager
def _handled_by(handler: Callable[..., object]) -> Iterator[None]:
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    # Under nohup the hang-up is ignored, and stays so.
    ours = [n for n in _STOPS if n != signal.SIGHUP or signal.getsignal(n) != signal.SIG_IGN]
    before = {number: signal.signal(number, handler) for number in ours}
    try:
        yield
    finally:
        for number, previous in before.items():
            signal.signal(number, previous)
