"""From an `[[instances]]` block to its series. What could not be solved is refused here."""

import math
from collections.abc import Collection, Iterator
from itertools import product
from pathlib import Path
from typing import Any

import mebp
from mebp.errors import InputError
from mebp.files.network import Network
from mebp.inputs.limits import MAX_INSTANCES, MAX_SERIES, require_within
from mebp.problem.axes import LAYOUTS, SETTINGS
from mebp.problem.generation import effective, require_possible
from pipeline.experiment.spec import Block
from pipeline.plan.files import networks_of, series_of
from pipeline.plan.series import Series

#: A series, and its network unless it is generated.
Source = tuple[Series, Network | None]


def series_of_block(
    block: Block, seed: int, home: Path, warnings: set[str], stored: Collection[str] = ()
) -> Iterator[Source]:
    if block.networks:
        return (_given(each, number) for number, each in enumerate(block.networks))
    if block.files:
        return _from_files(block, seed, networks_of(block, home, stored), warnings)
    return _generated(block, seed)


def _generated(block: Block, seed: int) -> Iterator[Source]:
    for layout in dict.fromkeys(block.layout):
        axes = ["nodes", "alpha", *(each.name for each in LAYOUTS[layout])]
        for values in _combinations(block, axes, block.count, source=block.generated_sources):
            source = values.pop("source")
            if effective(values):
                require_possible(layout, count=block.count, **values)
            yield Series.of({"layout": layout, "seed": seed, "source": source} | values), None


def _from_files(
    block: Block, seed: int, networks: Iterator[tuple[str, Network]], warnings: set[str]
) -> Iterator[Source]:
    for name, network in networks:
        numbers = [each for each in block.destinations if type(each) is int]
        if numbers and set(map(str, numbers)) <= set(network.ids):
            warnings.add(
                f"destinations = {numbers} says how many nodes are drawn at random. To name "
                f"nodes by their ids, put those in quotes, as in ['{numbers[0]}']."
            )
        alphas = block.alpha if network.takes_alpha else [None]
        try:
            for values in _combinations(block, [], 1, source=block.source or [None], alpha=alphas):
                series = series_of(network, name, seed=seed, **values)
                series.instance(0, network)
                yield series, network
        except InputError as error:
            raise InputError(f"{name}: {error}") from None


def _given(instance: "mebp.Instance", number: int) -> Source:
    """It is stored as a file would be. Shadowed costs do not follow from the points."""
    ids = tuple(instance.ids or map(str, range(instance.nodes)))
    about = f"{instance.nodes:,} nodes, given from Python"
    if instance.points is None or instance.radio.shadowing:
        network = Network(ids, matrix=instance.link_costs.matrix, description=about)
        alpha, radio = None, dict[str, Any]()
    else:
        network = Network(ids, instance.points, None, instance.geographic, about)
        alpha, radio = instance.alpha, instance.radio.settings
    group = None if instance.group is None else [ids[node] for node in instance.group]
    name, source = f"networks[{number}]", ids[instance.source] if instance.source else None
    return series_of(network, name, alpha, source, destinations=group, **radio), network


def _combinations(block: Block, names: list[str], count: int, **axes: Any) -> Iterator[Any]:
    """Of the values of the block's axes with these names, its settings, and further `axes`."""
    axes = {name: values for name in names if (values := getattr(block, name))} | axes
    axes |= {name: getattr(block, name) for name in SETTINGS if name in block.model_fields_set}
    distinct = [dict.fromkeys(values) for values in axes.values()]
    combinations = math.prod(map(len, distinct))
    require_within(combinations, MAX_SERIES, "combinations of axes")
    require_within(combinations * count, MAX_INSTANCES, "instances")
    return (dict(zip(axes, values, strict=True)) for values in product(*distinct))
