"""Series: the instances that differ in their replicate alone."""

import hashlib
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any, Self

import mebp
from mebp.files.network import Network
from mebp.problem.axes import LAYOUT_PARAMETERS
from mebp.problem.layouts import SOURCES, generate, nearest_to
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
    """The layout's."""
    network: str | None = None
    network_id: str | None = None

    @classmethod
    def of(cls, row: dict[str, Any]) -> Self:
        own = tuple((name, row[name]) for name in LAYOUT_PARAMETERS if row.get(name) is not None)
        return cls(**{f.name: row[f.name] for f in fields(cls) if f.name in row}, parameters=own)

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
    def size(self) -> float:
        """Roughly proportional to the time that one instance takes."""
        return 50 + (self.nodes if self.alpha else self.nodes**2 / 50)

    def instance(self, replicate: int, network: Network | None = None) -> "mebp.Instance":
        if network is not None:
            return network.instance(
                2.0 if self.alpha is None else self.alpha, self._source_id(network)
            )
        assert self.seed is not None and self.alpha is not None
        parameters = dict(self.parameters)
        points = generate(self.layout, self.nodes, self.seed, replicate, self.source, **parameters)
        return mebp.Instance.from_points(points, self.alpha)

    def _source_id(self, network: Network) -> str:
        if self.source in network.ids:
            return self.source
        if self.source == FIRST:
            return network.ids[0]
        if spot := SOURCES[self.source]:
            assert network.points is not None
            return network.ids[nearest_to(spot, network.points)]
        chance = Stream(f"{self.seed} {self.network_id}").uniform(1)[0]
        return network.ids[int(chance * network.nodes)]
