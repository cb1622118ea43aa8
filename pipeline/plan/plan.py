"""The work that an experiment asks for."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import accumulate
from pathlib import Path
from typing import NamedTuple, Self

from mebp.algorithms.names import variants_of
from mebp.errors import InputError, located, suggest
from mebp.files.network import Network
from mebp.inputs.limits import MAX_ALGORITHMS, MAX_INSTANCES, MAX_PAIRS, MAX_SERIES, require_within
from pipeline.experiment.loading import ExperimentLike, load
from pipeline.experiment.spec import Block, Experiment
from pipeline.plan.algorithms import require_run, resolve
from pipeline.plan.blocks import series_of_block
from pipeline.plan.chains import BIP, Chain
from pipeline.plan.series import Series
from pipeline.plan.sources import Sources
from pipeline.plan.work import Setup


class Request(NamedTuple):
    """An algorithm on the replicates 0 to `instances` - 1 of a series."""

    instances: int
    timeout: float | None

    def united(self, other: "Request") -> "Request":
        timeout = max(self.timeout or 0, other.timeout or 0) or None
        return Request(max(self.instances, other.instances), timeout)


@dataclass
class Plan:
    experiment: Experiment
    text: str
    home: Path
    """The folder that the experiment's paths are relative to."""
    algorithms: list[Chain] = field(default_factory=list)
    series: dict[str, Series] = field(default_factory=dict)
    requests: dict[str, Mapping[str, Request]] = field(default_factory=dict)
    """By series id, and then by algorithm."""
    networks: dict[str, Network] = field(default_factory=dict)
    warnings: set[str] = field(default_factory=set)
    shard: tuple[int, int] | None = None

    @cached_property
    def counts(self) -> dict[str, int]:
        """How many instances each series has. BIP runs on all."""
        return {key: requests[BIP.name].instances for key, requests in self.requests.items()}

    @cached_property
    def repeats(self) -> dict[str, int]:
        return {a.name: self.experiment.repeats if a.is_random else 1 for a in self.algorithms}

    @cached_property
    def instances(self) -> int:
        return sum(len(self.replicates(key, count)) for key, count in self.counts.items())

    @cached_property
    def rows(self) -> int:
        return sum(
            len(self.replicates(key, request.instances)) * self.repeats.get(name, 0)
            for key, requests in self.requests.items()
            for name, request in requests.items()
        )

    @property
    def setup(self) -> Setup:
        e = self.experiment
        return Setup(self.algorithms, e.memory, e.threads, e.isolate, bool(e.budgets))

    @property
    def readings(self) -> list[str]:
        """A line for each network file on how it was read, so that a wrong guess is seen."""
        files = {(s.network, s.network_id): None for s in self.series.values() if s.network_id}
        return [f"{name}: {self.networks[str(key)].description}" for name, key in files]

    def replicates(self, series_id: str, count: int) -> range:
        """Those of the first `count` that fall to this shard."""
        number, shards = self.shard or (1, 1)
        return range((number - 1 - self._dealt_before[series_id]) % shards, count, shards)

    def part(self, only: Iterable[str] | None = None, shard: tuple[int, int] | None = None) -> Self:
        """What is to be computed now: `only` some algorithms or families, in one `shard`."""
        kept = names = [each.name for each in self.algorithms]
        if only is not None:
            kept = [BIP.name]
            for name in only:
                if not (variants := variants_of(name, names)):
                    hint = suggest(name, names)
                    raise InputError(f"--only names {name!r}, which is not run.{hint}")
                kept += variants
        return replace(self, algorithms=[a for a in self.algorithms if a.name in kept], shard=shard)

    @cached_property
    def _dealt_before(self) -> dict[str, int]:
        """Instances are dealt out by size, so that every shard gets its share of the large ones."""
        order = sorted(self.series, key=lambda key: (self.series[key].nodes, key))
        before = accumulate((self.counts[key] for key in order), initial=0)
        return dict(zip(order, before, strict=False))


def make_plan(wanted: ExperimentLike, stored: Collection[str] = ()) -> Plan:
    """Read and check the experiment and all that it names. `stored` are the folder's networks."""
    experiment, origin, text, home, functions = load(wanted)
    sources = Sources(home, experiment.programs, functions, experiment.include)
    plan, chosen = Plan(experiment, text, home), dict[tuple[str, ...], list[Chain]]()
    for number, block in enumerate(experiment.instances, start=1):
        place = f"{origin}, [[instances]] block {number}"
        if (names := tuple(block.algorithms or experiment.algorithms)) not in chosen:
            with located(f"{place if block.algorithms else origin}, algorithms"):
                grids = experiment.parameters
                chosen[names] = resolve(names, sources.step, grids, experiment.budgets)
        with located(place):
            _add_block(plan, block, chosen[names], stored)
    plan.algorithms = list({a.name: a for chains in chosen.values() for a in chains}.values())
    with located(f"{origin}, algorithms"):
        steps = [step for each in plan.algorithms for step in each.steps]
        require_within(len(plan.algorithms) - 1, MAX_ALGORITHMS, "algorithms")
        require_run(experiment.parameters, steps)
        sources.require_used(steps)
    with located(origin):
        require_within(plan.instances, MAX_INSTANCES, "instances")
        pairs = sum(plan.repeats[name] for requests in plan.requests.values() for name in requests)
        require_within(pairs, MAX_PAIRS, "combinations times algorithms times repeats")
    plan.warnings.update(_idle_keys(plan))
    return plan


def _add_block(plan: Plan, block: Block, algorithms: list[Chain], stored: Collection[str]) -> None:
    experiment, timeout = plan.experiment, block.timeout or plan.experiment.timeout
    request = Request(1 if block.files or block.networks else block.count, timeout)
    asked = dict.fromkeys((each.name for each in algorithms), request)
    kinds = set()
    found = series_of_block(block, experiment.seed, plan.home, plan.warnings, stored)
    for so_far, (series, network) in enumerate(found, start=1):
        require_within(so_far * len(asked), MAX_PAIRS, "combinations times algorithms")
        if (kind := (series.nodes, series.is_multicast, bool(series.radio))) not in kinds:
            kinds.add(kind)
            for algorithm in algorithms:
                algorithm.require_fit(series, timeout)
                for step in algorithm.steps:
                    plan.warnings.update(step.warnings(series))
        plan.series.setdefault(series.id, series)
        require_within(len(plan.series), MAX_SERIES, "combinations of axes")
        if (known := plan.requests.setdefault(series.id, asked)) is not asked:
            both = {name: known[name].united(request) for name in asked if name in known}
            plan.requests[series.id] = {**known, **asked, **both}
        if network:
            plan.networks.setdefault(network.digest, network)


def _idle_keys(plan: Plan) -> Iterator[str]:
    experiment = plan.experiment
    given = experiment.model_fields_set
    if "seed" in given and all(series.seed is None for series in plan.series.values()):
        yield (
            "seed has no effect, as all instances are files. To give random algorithms other "
            "random numbers, raise repeats."
        )
    for key in ("algorithms", "timeout"):
        if key in given and all(getattr(block, key) for block in experiment.instances):
            yield f"{key} at the top has no effect, as every block has its own."
    if not any(step.is_anytime for each in plan.algorithms for step in each.steps):
        for key in experiment.budgets:
            yield f"{key} has no effect, as none of these algorithms takes a budget."
