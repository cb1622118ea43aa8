"""Series: the instances that differ in their replicate alone."""

import hashlib
import json
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any, Self

import mebp
from mebp.files.network import Network
from mebp.problem.axes import LAYOUT_PARAMETERS
from mebp.problem.generation import effective, generate_instance, radio_of
from mebp.problem.group import draw_group
from mebp.problem.layouts import SOURCES, nearest_to
from mebp.problem.radio import Radio
from mebp.problem.randomness import Stream

FILE = "file"  # in place of a layout
FIRST = "first"  # a file's default source


@dataclass(frozen=True)
class Series:
    """All that is needed to make its instances, bar a file's content."""

    layout: str
    nodes: int
    alpha: float | None
    source: str
    seed: int | None
    parameters: tuple[tuple[str, float], ...] = ()
    """The layout's, and the settings that change something."""
    network: str | None = None
    network_id: str | None = None
    destination_ids: str | None = None
    """As a JSON list, if a file's destinations are named and not drawn."""

    @classmethod
    def of(cls, row: dict[str, Any]) -> Self:
        shape = {name: row[name] for name in LAYOUT_PARAMETERS if row.get(name) is not None}
        own = {each.name: row[each.name] for each in fields(cls) if each.name in row}
        return cls(**own, parameters=tuple((shape | effective(row)).items()))

    @property
    def columns(self) -> dict[str, Any]:
        """Those that apply, bar the id."""
        values = {f.name: getattr(self, f.name) for f in fields(self) if f.name != "parameters"}
        return {k: v for k, v in values.items() if v is not None} | dict(self.parameters)

    def as_row(self) -> dict[str, Any]:
        return {"series_id": self.id} | self.columns

    @cached_property
    def id(self) -> str:
        """Stored rows are matched to work by this, so it must never change.

        A file counts by its content and not its name. Fields that do not apply are left out,
        so that a new one leaves old ids as they are.
        """
        key = " ".join(f"{k}={v}" for k, v in sorted(self.columns.items()) if k != "network")
        return f"{self.layout}-{self.nodes}-{hashlib.sha256(key.encode()).hexdigest()[:12]}"

    @cached_property
    def radio(self) -> Radio:
        return radio_of(dict(self.parameters))

    @property
    def is_multicast(self) -> bool:
        return dict(self.parameters).get("destinations", self.nodes) < self.nodes - 1

    @cached_property
    def size(self) -> float:
        """Roughly proportional to the time that one instance takes."""
        is_matrix = self.alpha is None or self.radio.needs_matrix
        return 50 + (self.nodes**2 / 50 if is_matrix else self.nodes)

    def at_most(self, nodes: int) -> Self:
        """A smaller stand-in for a generated series. Its settings may not fit, and are left out."""
        if self.network_id or self.nodes <= nodes:
            return self
        shape = tuple(each for each in self.parameters if each[0] in LAYOUT_PARAMETERS)
        return replace(self, nodes=nodes, parameters=shape)

    def instance(self, replicate: int, network: Network | None = None) -> "mebp.Instance":
        alpha, values = 2.0 if self.alpha is None else self.alpha, dict(self.parameters)
        if network is None:
            assert self.seed is not None
            return generate_instance(
                self.layout, self.nodes, self.seed, replicate, self.source, alpha, **values
            )
        source, group = self.source_id(network), None
        if self.destination_ids:
            group = json.loads(self.destination_ids)
        elif count := int(values.get("destinations", 0)):
            key = f"{self.seed} {self.network_id}"
            drawn = draw_group(count, self.nodes, network.index_of(source), key)
            group = [network.ids[node] for node in drawn]
        return network.instance(alpha, source, group, **self.radio.settings)

    def source_id(self, network: Network) -> str:
        if self.source in network.ids:
            return self.source
        if self.source == FIRST:
            return network.ids[0]
        if spot := SOURCES[self.source]:
            assert network.points is not None
            return network.ids[nearest_to(spot, network.points)]
        chance = Stream(f"{self.seed} {self.network_id}").uniform(1)[0]
        return network.ids[int(chance * network.nodes)]
