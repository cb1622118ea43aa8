"""Algorithms that differ in their parameters alone."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any, NamedTuple

from mebp.algorithms.names import Algorithm
from reports.labels import parameters_of, varied_parameters


class Tuning(NamedTuple):
    """A parameter of which several values ran, all else being equal."""

    family: str
    parameter: str
    #: For each setting of the other parameters, the algorithms by their value of this one.
    lines: list[dict[Any, str]]


def families(algorithms: Iterable[Algorithm]) -> dict[str, list[str]]:
    found = defaultdict(list)
    for each in algorithms:
        found[each.family].append(each.algorithm)
    return found


def tunings(algorithms: Iterable[Algorithm]) -> list[Tuning]:
    found = []
    for family, names in families(algorithms).items():
        variants = {name: parameters_of(name) for name in names}
        for key in varied_parameters(variants.values()):
            lines: dict[str, dict[Any, str]] = defaultdict(dict)
            for name, own in variants.items():
                others = repr(sorted(item for item in own.items() if item[0] != key))
                lines[others][own.get(key, "default")] = name
            if longer := [line for line in lines.values() if len(line) > 1]:
                found.append(Tuning(family, key, longer))
    return found
