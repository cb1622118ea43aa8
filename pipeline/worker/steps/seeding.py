"""The random numbers of a trial follow from its instance, its algorithm and its repeat."""

import ctypes
import hashlib
import random

import numpy as np

from mebp.compiling.jit import kernel

_srand = ctypes.CDLL(None).srand


def key_of(instance_id: str, function: str, repeat: int) -> bytes:
    return hashlib.sha256(
        f"{instance_id} {function}{f' {repeat}' * bool(repeat)}".encode()
    ).digest()


def seed_of(key: bytes) -> int:
    """31 bits, which fit any language's integer."""
    return int.from_bytes(key[:4]) >> 1


def seed_globals(key: bytes) -> None:
    """Those of Python, NumPy, numba and C."""
    random.seed(key)
    np.random.seed(int.from_bytes(key[:4]))
    _seed_compiled(int.from_bytes(key[4:8]), int.from_bytes(key[8:12]))
    _srand(seed_of(key))


@kernel
def _seed_compiled(numpys: int, pythons: int) -> None:
    """Compiled code has generators of its own, which only compiled code can seed."""
    np.random.seed(numpys)
    random.seed(pythons)
