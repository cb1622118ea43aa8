"""Algorithms that differ in their parameters alone, as far as their names tell."""

import ast
from collections import defaultdict
from collections.abc import Iterable
from typing import Any, NamedTuple

from mebp.algorithms.names import built_in, steps_of


class Tuning(NamedTuple):
    """A parameter of which several values ran, all else being equal."""

    #: The name without parameters, such as `mine.py:search+bus`.
    method: str
    parameter: str
    #: Numbers by size, and then the others.
    values: list[str]
    #: For each setting of the other parameters, the algorithms by their value of this one.
    series: dict[str, dict[str, str]]


def method_of(algorithm: str) -> str:
    return "+".join(step.partition("(")[0] for step in steps_of(algorithm))


def tunings(algorithms: Iterable[str]) -> list[Tuning]:
    settings = {name: _settings(name) for name in algorithms}
    keys = dict.fromkeys((method_of(name), key) for name, own in settings.items() for key in own)
    found = []
    for method, key in keys:
        variants = {name: own for name, own in settings.items() if method_of(name) == method}
        varied = {k for own in variants.values() for k in own if _varies(k, variants.values())}
        series: dict[str, dict[str, str]] = defaultdict(dict)
        for name, own in variants.items():
            others = ", ".join(f"{k}={own[k]}" for k in sorted(varied - {key}) if k in own)
            series[others][own.get(key, "default")] = name
        if lines := {others: line for others, line in series.items() if len(line) > 1}:
            values = sorted({value for line in lines.values() for value in line}, key=_by_size)
            found.append(Tuning(method, key, values, lines))
    return found


def _settings(algorithm: str) -> dict[str, str]:
    """The parameters as written, and the defaults of built-ins."""
    steps = [step.partition("(") for step in steps_of(algorithm)]
    settings: dict[str, str] = {}
    for place, (name, _, arguments) in enumerate(steps, start=1):
        declared = built_in(name)
        values = {each.name: each.default for each in declared.parameters} if declared else {}
        own = {key: repr(value) for key, value in values.items() if value is not None}
        try:
            call: Any = ast.parse(f"f({arguments or ')'}", mode="eval").body
            own |= {keyword.arg: ast.unparse(keyword.value) for keyword in call.keywords}
        except (SyntaxError, ValueError, AttributeError):  # a caller's rows may have any name
            continue
        suffix = f" of step {place}" if place > 1 else ""
        settings |= {f"{key}{suffix}": value for key, value in own.items()}
    return settings


def _varies(key: str, settings: Iterable[dict[str, str]]) -> bool:
    return len({own.get(key) for own in settings}) > 1


def _by_size(value: str) -> tuple[float, str]:
    try:
        return float(value), value
    except ValueError:
        return float("inf"), value
