"""Public names that load on first use, so that no process pays for a library it never calls."""

import pkgutil
import sys
from collections.abc import Callable


def export(package: str, **homes: str | Callable[[], object]) -> None:
    """Set a package's `__all__`, given the submodule that holds each name, or what makes it."""
    namespace = vars(sys.modules[package])

    def load(name: str) -> object:
        if (home := homes.get(name)) is None:
            raise AttributeError(f"module {package!r} has no attribute {name!r}")
        value = home() if callable(home) else pkgutil.resolve_name(f"{package}.{home}:{name}")
        return namespace.setdefault(name, value)

    namespace.update(__all__=sorted(homes), __getattr__=load, __dir__=lambda: sorted(homes))
