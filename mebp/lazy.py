"""Public names that load on first use, so that no process pays for a library it never calls."""

import sys
from collections.abc import Callable
from importlib import import_module
from importlib.util import find_spec

#: For each name the submodule that holds it, or what makes it.
Homes = dict[str, str | Callable[[], object]]


def export(package: str, more: Callable[[], Homes] = dict, **homes: str) -> None:
    """Give a package these names and `more`, and an `__all__` of them. Submodules load so too."""
    namespace = vars(sys.modules[package])

    def find(name: str) -> object:
        if name == "__all__":
            return sorted({*homes, *more()})
        if home := homes.get(name) or more().get(name):
            return home() if callable(home) else getattr(import_module(f"{package}.{home}"), name)
        if name.isidentifier() and not name.startswith("_") and find_spec(f"{package}.{name}"):
            return import_module(f"{package}.{name}")
        return None

    def load(name: str) -> object:
        try:
            value = find(name)
        except AttributeError as error:  # Python would drop it, and say that there is no such name
            raise ImportError(f"{package}.{name} failed to load: {error}") from error
        if value is None:
            raise AttributeError(f"module {package!r} has no attribute {name!r}")
        return namespace.setdefault(name, value)

    namespace.update(__getattr__=load, __dir__=lambda: load("__all__"))
