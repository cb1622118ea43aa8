"""A hash of all that a module's kernels depend on. numba's own misses edits to another file."""

import hashlib
import sys
from functools import cache
from pathlib import Path
from types import ModuleType

import numpy as np


@cache
def version_of(module: str) -> str:
    """A hash of a module's source, and of the modules and constants that it has imported."""
    names = {name: value for name, value in vars(sys.modules[module]).items() if name[:2] != "__"}
    values = sorted((name, _described(value, module)) for name, value in names.items())
    source = Path(str(sys.modules[module].__file__)).read_bytes()
    return digest(source, [(name, value) for name, value in values if value])


def _described(value: object, module: str) -> list[object]:
    """What numba would build into a kernel that names this value."""
    home = value.__name__ if isinstance(value, ModuleType) else getattr(value, "__module__", "")
    facts: list[object] = []
    if str(home).startswith("mebp.") and home != module:
        facts.append(version_of(home))
    if isinstance(value, np.ndarray):
        facts += [value.dtype, value.shape, value.tobytes()]
    elif isinstance(value, tuple):
        facts += [_described(item, module) for item in value]
    elif isinstance(value, int | float | complex | str | bytes | type | np.generic | np.dtype):
        facts.append(value)
    return facts


def digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:16]
