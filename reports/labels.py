"""What readers call the algorithms, in figures, tables and the terminal alike."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence

from mebp.algorithms.catalogue import BUILT_INS
from mebp.algorithms.names import in_order
from mebp.text.wording import printable
from reports.analysis.variants import _settings as parameters_of
from reports.analysis.variants import method_of as family_of

#: A name up to this long keeps all its parameters.
_SHORT = 20
#: A line may end after a space or one of _+:,/ and before an opening bracket.
_WORD = re.compile(r"\(*[^ _+:,/(]*[ _+:,/]*")


def named(wanted: Sequence[str], stored: Iterable[str]) -> list[str]:
    """The stored algorithms that `wanted` names, in its order, or all if it names none.

    A family stands for its variants.

    >>> named(["less", "shrink"], ["bus", "shrink(r=16)", "shrink(r=4)", "less"])
    ['less', 'shrink(r=4)', 'shrink(r=16)']
    """
    stored = in_order(stored)
    found = (name for each in wanted for name in stored if each in (name, family_of(name)))
    return list(dict.fromkeys(found)) if wanted else stored


def short_labels(names: Iterable[str], labels: Mapping[str, str] | None = None) -> dict[str, str]:
    """A label for each algorithm, which is the user's or else keeps just the part that differs.

    >>> names = [f"mine.py:improve(depth={depth}, rate=0.25)" for depth in (1, 4)]
    >>> list(short_labels(names).values())
    ['improve(depth=1)', 'improve(depth=4)']
    >>> list(short_labels(names, {"mine.py:improve": "Ours"}).values())
    ['Ours (depth=1)', 'Ours (depth=4)']
    """
    labels, families = labels or {}, defaultdict(list)
    for name in dict.fromkeys(names):
        families[family_of(name)].append(name)
    # A file's name goes, unless the function could then be taken for another.
    plain = {family: re.sub(r"[^+:]*:", "", family) for family in families}
    uses = Counter([*plain.values(), *BUILT_INS])
    found = {}
    for family, variants in families.items():
        stem = plain[family] if uses[plain[family]] == 1 else family
        whole = {name: name.replace(family, stem, 1) for name in variants}
        is_short = max(map(len, whole.values())) <= _SHORT
        for name, differing in _differences(variants).items():
            if name in labels and name != family:
                found[name] = labels[name]
            elif family in labels:
                found[name] = labels[family] + f" ({differing})" * bool(differing)
            else:
                found[name] = whole[name] if is_short else stem + f"({differing})" * bool(differing)
    uses = Counter(found.values())
    return {
        name: printable(label if uses[label] == 1 or label == name else f"{label} ({name})")
        for name, label in found.items()
    }


def _differences(variants: list[str]) -> dict[str, str]:
    parameters = {name: parameters_of(name) for name in variants}
    keys = {key for own in parameters.values() for key in own}
    varied = [k for k in sorted(keys) if len({repr(own.get(k)) for own in parameters.values()}) > 1]
    return {
        name: ", ".join(f"{key}={own[key]}" for key in varied if key in own)
        for name, own in parameters.items()
    }


def broken(text: str, room: float, size: Callable[[str], float] = len) -> list[str]:
    """`text` as lines whose `size` is within `room`. Only a word longer than a line is split.

    >>> broken("boost_and_prune(reach=16)", 16)
    ['boost_and_prune', '(reach=16)']
    """
    lines = [""]
    for word in _WORD.findall(printable(text)):
        for part in word if size(word.rstrip()) > room else [word]:
            if lines[-1] and size((lines[-1] + part).rstrip()) > room:
                lines.append("")
            lines[-1] += part
    return [line.strip() for line in lines]
