"""Public names that load on first use, so that no process pays for a library it never calls."""

import sys
from collections.abc import Callable
from importlib import import_module

#: For each name the submodule that holds it, or what makes it.
Homes = dict[str, str | Callable[[], object]]


def export(package: str, more: Callable[[], Homes] = dict, **homes: str) -> None:
    """Give a package these names and `more`, and an `__all__` of them."""
    namespace = vars(sys.modules[package])

    def load(name: str) -> object:
        if name == "__all__":
            return sorted({*homes, *more()})
        if (home := homes.get(name) or more().get(name)) is None:
            raise AttributeError(f"module {package!r} has no attribute {name!r}")
        value = home() if callable(home) else getattr(import_module(f"{package}.{home}"), name)
        return namespace.setdefault(name, value)

    namespace.update(__getattr__=load, __dir__=lambda: load("__all__"))
