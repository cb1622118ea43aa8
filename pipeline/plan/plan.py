"""The work that an experiment asks for."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import product
from pathlib import Path
from typing import Any

from mebp.errors import InputError
from mebp.files.network import Network
from mebp.inputs.limits import MAX_INSTANCES, MAX_PAIRS, MAX_SERIES
from mebp.problem.axes import LAYOUTS
from pipeline.experiment.loading import ExperimentLike, load
from pipeline.experiment.spec import Block, Experiment
from pipeline.plan.algorithms import resolve
from pipeline.plan.files import file_series
from pipeline.plan.series import Series
from pipeline.plan.sources import Sources
from pipeline.plan.steps import Chain
from pipeline.plan.work import Setup


@dataclass
class Plan:
    """Every algorithm on replicates 0 to `counts[id]` - 1 of every series."""

    experiment: Experiment
    text: str
    home: Path
    """The folder that the experiment's paths are relative to."""
    algorithms: list[Chain]
    series: dict[str, Series] = field(default_factory=dict)
    counts: dict[str, int] = field(default_factory=dict)
    networks: dict[str, Network] = field(default_factory=dict)
    instances: int = 0

    @property
    def rows(self) -> int:
        return self.instances * sum(map(self.repeats, self.algorithms))

    @property
    def setup(self) -> Setup:
        e = self.experiment
        return Setup(self.algorithms, e.timeout, e.memory, e.threads, e.isolate, bool(e.budget))

    def repeats(self, algorithm: Chain) -> int:
        return self.experiment.repeats if algorithm.is_random else 1

    @property
    def warnings(self) -> Iterator[str]:
        """Of what an algorithm may depend on without our noticing a change."""
        steps = {step.place: step for each in self.algorithms for step in each.steps}
        for place, step in steps.items():
            if step.code and step.program and not step.code.files:
                yield (
                    f"The command of {place} names no file beside the experiment, so none is sent "
                    "to workers or watched for changes. List any under [include]."
                )

    @property
    def readings(self) -> list[str]:
        """A line for each network file on how it was read, so that a wrong guess is seen."""
        files = {(s.network, s.network_id): None for s in self.series.values() if s.network_id}
        return [f"{name}: {self.networks[str(key)].description}" for name, key in files]

    def add_block(self, block: Block, home: Path) -> None:
        if block.files:
            for series, network in file_series(block, self.experiment.seed, home):
                self.networks.setdefault(network.digest, network)
                self._add(series, 1)
        else:
            for series in _generated_series(block, self.experiment.seed):
                self._add(series, block.count)

    def _add(self, series: Series, count: int) -> None:
        for algorithm in self.algorithms:
            algorithm.require_fit(series.nodes)
        self.series.setdefault(series.id, series)
        more = max(count - self.counts.setdefault(series.id, 0), 0)
        self.counts[series.id] += more
        self.instances += more
        _limit(self.instances, MAX_INSTANCES, "instances")
        _limit(len(self.series), MAX_SERIES, "combinations of axes")
        _limit(
            len(self.series) * self.rows // self.instances,
            MAX_PAIRS,
            "combinations times algorithms",
        )


def make_plan(wanted: ExperimentLike) -> Plan:
    """Read and check the experiment and all that it names."""
    experiment, origin, text, home, functions = load(wanted)
    with _located(f"{origin}, algorithms"):
        sources = Sources(home, experiment.programs, functions, experiment.include)
        names, grids = experiment.algorithms, experiment.parameters
        plan = Plan(experiment, text, home, resolve(names, sources.step, grids, experiment.budget))
        sources.require_used([step for each in plan.algorithms for step in each.steps])
        plan.setup.check()
    for number, block in enumerate(experiment.instances, start=1):
        with _located(f"{origin}, [[instances]] block {number}"):
            plan.add_block(block, home)
    return plan


def _generated_series(block: Block, seed: int) -> Iterator[Series]:
    for layout in dict.fromkeys(block.layout):
        axes: dict[str, list[Any]] = {"nodes": block.nodes, "alpha": block.alpha}
        axes["source"] = block.generated_sources
        axes |= {each.name: getattr(block, each.name) for each in LAYOUTS[layout]}
        distinct = [dict.fromkeys(values) for values in axes.values()]
        combinations = math.prod(map(len, distinct))
        _limit(combinations, MAX_SERIES, "combinations of axes")
        _limit(combinations * block.count, MAX_INSTANCES, "instances")
        for values in product(*distinct):
            yield Series.of({"layout": layout, "seed": seed} | dict(zip(axes, values, strict=True)))


def _limit(amount: int, limit: int, what: str) -> None:
    if amount > limit:
        raise InputError(f"{amount:,} {what} are past the limit of {limit:,} for one experiment.")


@contextmanager
def _located(place: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None
