"""What readers call the algorithms, in figures, tables and the terminal alike."""

import json
import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import lru_cache
from typing import Any, TypeVar

from mebp.algorithms.catalogue import BUILT_INS
from mebp.algorithms.names import describe, in_order, variants_of
from mebp.problem.axes import SETTINGS
from mebp.text.wording import printable

T = TypeVar("T")

#: Follows the solver's name, whose unproven trees must not pass for optima.
UNPROVEN = " (not all proven)"
#: A name up to this long keeps all its parameters.
_SHORT = 20
#: A line may end after a space or one of _+:,/= and before an opening bracket.
_WORD = re.compile(r"\([\d,]+ failed\) ?|\(*[^ _+:,/=(]*[ _+:,/=]*")
_MEASURES = {
    "gap": "gap to the best known (%)",
    "relative_power": "power (BIP = 100)",
    "seconds": "own time (s)",
    "total_seconds": "total time (s)",
    "cpu_seconds": "own processor time (s)",
    "peak_bytes": "peak memory (bytes)",
    "max_power": "greatest power of a node",
}


def named(wanted: Sequence[str], stored: Iterable[str]) -> list[str]:
    """The stored algorithms that `wanted` names, in its order, or all if it names none.

    >>> named(["less", "shrink"], ["bus", "shrink(r=16)", "shrink(r=4)", "less"])
    ['less', 'shrink(r=4)', 'shrink(r=16)']
    """
    stored = in_order(stored)
    found = (name for each in wanted for name in variants_of(each, stored))
    return list(dict.fromkeys(found)) if wanted else stored


def by_variants(given: Mapping[str, T], names: Iterable[str]) -> list[tuple[list[str], T]]:
    """Each value with the algorithms that its key stands for. The most specific come last."""
    names = list(names)
    return sorted(((variants_of(k, names), v) for k, v in given.items()), key=lambda p: -len(p[0]))


def short_labels(
    names: Iterable[str], labels: Mapping[str, str] | None = None, without: str = ""
) -> dict[str, str]:
    """A label for each algorithm, which is the user's or else keeps just the part that differs.

    Those that differ only in the parameter `without` get the same one.

    >>> names = [f"mine.py:improve(depth={depth}, rate=0.25)" for depth in (1, 4)]
    >>> list(short_labels(names).values())
    ['improve(depth=1)', 'improve(depth=4)']
    >>> list(short_labels(names, {"mine.py:improve": "Ours"}).values())
    ['Ours (depth=1)', 'Ours (depth=4)']
    """
    names, families = list(dict.fromkeys(names)), defaultdict(list)
    for name in names:
        families[describe(name).family].append(name)
    # A file's name goes, unless the function could then be taken for another.
    plain = {family: re.sub(r"[^+:]*:(?=\w+(\+|$))", "", family) for family in families}
    uses = Counter([*plain.values(), *BUILT_INS])
    found, essence = {}, {}
    for family, variants in families.items():
        stem = plain[family] if uses[plain[family]] == 1 else family
        whole = {name: name.replace(family, stem, 1) for name in variants}
        is_short = max(map(len, whole.values())) <= _SHORT and not without
        for name, differing in _differences(variants, without).items():
            found[name] = whole[name] if is_short else stem + f"({differing})" * bool(differing)
            essence[name] = family + f"({differing})" * bool(differing)
    for variants, label in by_variants(labels or {}, names):
        for name, differing in _differences(variants, without).items():
            found[name] = label + f" ({differing})" * bool(differing)
    uses = Counter(label for label, _ in {(found[name], essence[name]) for name in names})
    return {
        name: printable(label if uses[label] == 1 else f"{label} ({essence[name]})")
        for name, label in found.items()
    }


@lru_cache(4096)
def parameters_of(name: str) -> Mapping[str, Any]:
    """As the table `algorithms` has them, and the defaults of built-ins."""
    algorithm = describe(name)
    declared = [p for step in algorithm.steps if step.built_in for p in step.built_in.parameters]
    defaults = {each.name: each.default for each in declared if each.default is not None}
    defaults.pop("seed", None)
    return defaults | dict(json.loads(algorithm.parameters))


def varied_parameters(parameters: Iterable[Mapping[str, Any]]) -> list[str]:
    listed = list(parameters)
    keys = sorted({key for own in listed for key in own})
    return [key for key in keys if len({repr(own.get(key)) for own in listed}) > 1]


def _differences(variants: list[str], without: str) -> dict[str, str]:
    parameters = {name: json.loads(describe(name).parameters) for name in variants}
    varied = [key for key in varied_parameters(parameters.values()) if key != without]
    return {
        name: ", ".join(f"{key}={own[key]}" for key in varied if key in own)
        for name, own in parameters.items()
    }


def with_failures(label: str, failed: int) -> str:
    """A figure leaves its caption behind when it goes into a paper, so names carry this mark."""
    return f"{label} ({failed:,} failed)" if failed else label


def words_of(text: str) -> list[str]:
    return _WORD.findall(printable(text))


def broken(text: str, room: float, size: Callable[[str], float] = len) -> list[str]:
    """`text` as lines whose `size` is within `room`. Only a word longer than a line is split.

    >>> broken("boost_and_prune(reach=16)", 16)
    ['boost_and_prune', '(reach=16)']
    """
    lines = [""]
    for word in words_of(text):
        for part in word if size(word.rstrip()) > room else [word]:
            if lines[-1] and size((lines[-1] + part).rstrip()) > room:
                lines.append("")
            lines[-1] += part
    return [line.strip() for line in lines]


def shown_value(axis: str, value: Any) -> Any:
    """A setting without a value has the one that changes nothing, such as a fixed cost of 0."""
    return SETTINGS[axis].default if value is None and axis in SETTINGS else value


def value_text(axis: str, value: object) -> str:
    """A value of an axis or a parameter, as a tick or a table's cell.

    >>> value_text("destinations", None), value_text("nodes", 1000), value_text("alpha", 2.0)
    ('all', '1,000', '2')
    """
    if (value := shown_value(axis, value)) is None:
        return "none"
    if isinstance(value, bool | str):
        return printable(value) if isinstance(value, str) else str(value).lower()
    return f"{value:,}" if isinstance(value, int) else f"{value:,.7g}".replace("e+0", "e")


def in_value_order(value: Any) -> tuple[bool, bool, Any]:
    """A key to sort by: numbers as numbers, then text, then what is not set."""
    return value is None, isinstance(value, str), 0 if value is None else value


def measure_text(value: str) -> str:
    """What to call a column, or an expression that a user wrote."""
    plain = value.replace("_", " ") if value.isidentifier() else value
    return _MEASURES.get(value.strip().lower(), printable(plain))
