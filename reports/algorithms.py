"""How algorithms are ordered and named wherever a report lists them."""

from collections.abc import Iterable

_BUILT_IN = ("bip", "mst", "spt", "sweep", "sweep_critical", "bus")


def in_order(names: Iterable[str]) -> list[str]:
    """Constructions, searches as in the paper, chains and users' algorithms, the exact solver."""

    def place(name: str) -> tuple[int, bool, str]:
        position = _BUILT_IN.index(name) if name in _BUILT_IN else len(_BUILT_IN)
        return position, is_exact(name), name

    return sorted(set(names), key=place)


def is_exact(name: str) -> bool:
    return name.partition("(")[0] == "optimal"


def is_users(name: str) -> bool:
    return ":" in name


def display_name(name: str, *, unproven: bool) -> str:
    """The name for readers, which must not pass off the solver's unproven trees as optima."""
    return f"{name} (not all proven)" if unproven else name
