"""Everything that a report says, computed once and small enough to keep."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from itertools import combinations, islice
from typing import Any, NamedTuple

from duckdb import DuckDBPyConnection

from mebp import Instance, Solution
from mebp.algorithms.names import display_name, in_order, is_exact, is_users
from mebp.wording import printable
from reports.analysis import completeness, paper
from reports.analysis.comparisons import Comparison, Overall, comparisons, overall
from reports.analysis.configuration import COLUMNS, Configuration, naming_axes
from reports.analysis.means import Growth, Mean, growth, means
from reports.analysis.metrics import POWER, TIME
from reports.analysis.optimality import Gap, gaps
from reports.analysis.profiles import Profile
from reports.analysis.samples import contenders, samples

Record = dict[str, Any]


class Example(NamedTuple):
    """A small network and its trees by name, the starting tree first."""

    instance: Instance
    trees: Mapping[str, Solution]
    caption: str


@dataclass
class Study:
    margin: float
    example: Example | None
    tallies: list[completeness.Tally]
    failures: list[completeness.Failure]
    published: list[paper.Cell]
    #: The rows of users' own networks, which a mean over equal sizes would hide.
    networks: list[Record]
    runs: list[Record]
    instances: int = 0
    means: list[Mean] = field(default_factory=list)
    comparisons: list[Comparison] = field(default_factory=list)
    overall: list[Overall] = field(default_factory=list)
    gaps: list[Gap] = field(default_factory=list)
    power_profile: Profile = field(default_factory=lambda: Profile("total_power"))
    time_profile: Profile = field(default_factory=lambda: Profile(TIME))

    @cached_property
    def algorithms(self) -> list[str]:
        return in_order(tally.algorithm for tally in self.tallies)

    @cached_property
    def configurations(self) -> list[Configuration]:
        """Those with at least one result."""
        return list(dict.fromkeys(tally.configuration for tally in self.tallies if tally.done))

    @cached_property
    def growth(self) -> list[Growth]:
        return list(growth(self.means))

    def means_of(self, metric: str) -> list[Mean]:
        return [mean for mean in self.means if mean.metric == metric]

    @cached_property
    def featured(self) -> list[str]:
        """The contenders as they deserve space: users' own first, and then by wins in power."""
        wins: dict[str, list[bool]] = {name: [] for name in contenders(self.algorithms)}
        for c in self.comparisons:
            if c.metric == POWER and c.algorithm in wins and c.baseline in wins:
                wins[c.algorithm].append(c.difference.mean <= 0)
                wins[c.baseline].append(c.difference.mean >= 0)
        share = {name: sum(won) / len(won) if won else 0 for name, won in wins.items()}
        return sorted(share, key=lambda name: (not is_users(name), -share[name]))

    def main_contests(self) -> list[list[Comparison]]:
        """The three pairs of most interest, each compared on power in every configuration."""
        heuristics = [name for name in self.featured if not is_exact(name)]
        pairs = [{name, "bus"} for name in heuristics if is_users(name)]
        pairs += [set(pair) for pair in combinations(in_order(heuristics[:3]), 2)]
        tested = [c for c in self.comparisons if c.metric == POWER and c.verdict != "gain"]
        contests = (
            [c for c in tested if {c.algorithm, c.baseline} == pair]
            for pair in dict.fromkeys(map(frozenset, pairs))
        )
        return list(islice(filter(None, contests), 3))

    def name(self, algorithm: str) -> str:
        return printable(display_name(algorithm, unproven=algorithm in self._unproven))

    def label(self, configuration: Configuration) -> str:
        return printable(configuration.label(self._axes))

    @cached_property
    def _unproven(self) -> set[str]:
        return {tally.algorithm for tally in self.tallies if tally.unproven}

    @cached_property
    def _axes(self) -> set[str]:
        return naming_axes(tally.configuration for tally in self.tallies)


def analyse(db: DuckDBPyConnection, margin: float, example: Example | None = None) -> Study:
    networks = f"""
        SELECT network, {COLUMNS}, instance_id, algorithm, total_power, relative_power, seconds
        FROM results WHERE network IS NOT NULL ORDER BY ALL
    """
    study = Study(
        margin,
        example,
        completeness.tallies(db),
        completeness.failures(db),
        paper.cells(db),
        db.sql(networks).to_arrow_table().to_pylist(),
        db.sql("FROM runs ORDER BY started, run_id").to_arrow_table().to_pylist(),
    )
    for sample in samples(db):
        study.instances += int((sample.columns["failed"] == 0).any(axis=0).sum())
        study.means += means(sample)
        study.comparisons += comparisons(sample, margin)
        study.overall += overall(sample)
        study.gaps += gaps(sample)
        study.power_profile.add(sample, sample.algorithms)
        study.time_profile.add(sample, contenders(sample.algorithms))
    return study
