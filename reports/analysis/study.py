"""Everything that a report says, computed once and small enough to keep."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from itertools import combinations, groupby, islice
from typing import Any, NamedTuple

from duckdb import DuckDBPyConnection

from mebp import Instance, Solution
from mebp.algorithms.names import display_name, in_order, is_exact, is_users, steps_of
from mebp.text.wording import printable
from reports.analysis import completeness, paper, recorded
from reports.analysis.comparisons import Comparison, Overall, comparisons, overall
from reports.analysis.configuration import COLUMNS, Configuration, naming_axes
from reports.analysis.means import Growth, Mean, growth, means
from reports.analysis.metrics import POWER, TIME
from reports.analysis.optimality import Gap, gaps
from reports.analysis.profiles import Profile
from reports.analysis.ranking import Outcome, Standing, outcomes, standings
from reports.analysis.samples import contenders, samples
from reports.analysis.sources import algorithms_in, by_instance
from reports.analysis.variants import method_of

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
    standings: list[Standing] = field(default_factory=list)
    outcomes: list[Outcome] = field(default_factory=list)
    curves: list[recorded.Curve] = field(default_factory=list)
    metrics: list[recorded.Metric] = field(default_factory=list)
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
    def has_repeats(self) -> bool:
        return any(mean.runs > mean.instances for mean in self.means)

    @cached_property
    def growth(self) -> list[Growth]:
        return list(growth(self.means))

    @cached_property
    def rankings(self) -> dict[Configuration, list[Standing]]:
        """The configurations in which there is a contest, each with its best algorithm first."""
        grouped = groupby(self.standings, key=lambda standing: standing.configuration)
        rankings = {configuration: list(group) for configuration, group in grouped}
        return {key: ranking for key, ranking in rankings.items() if len(ranking) > 1}

    def means_of(self, metric: str) -> list[Mean]:
        return [mean for mean in self.means if mean.metric == metric]

    @cached_property
    def featured(self) -> list[str]:
        """The contenders as they deserve space: users' own first, and then by wins in power.

        A method's lesser variants come last, or one tuned algorithm would crowd out all others.
        """
        wins: dict[str, list[bool]] = {name: [] for name in contenders(self.algorithms)}
        for c in self.comparisons:
            if c.metric == POWER and c.algorithm in wins and c.baseline in wins:
                wins[c.algorithm].append(c.difference.mean <= 0)
                wins[c.baseline].append(c.difference.mean >= 0)
        share = {name: sum(won) / len(won) if won else 0 for name, won in wins.items()}
        ordered = sorted(share, key=lambda name: (not is_users(name), -share[name]))
        leaders = {method_of(name): name for name in reversed(ordered)}.values()
        return sorted(ordered, key=lambda name: name not in leaders)

    @cached_property
    def by_interest(self) -> list[str]:
        return list(dict.fromkeys([*self.featured, *self.algorithms]))

    @cached_property
    def time_charged(self) -> str:
        """For captions: what the time of a standing includes."""
        if not any(standing.algorithm == "bip" for standing in self.standings):
            return "Time is a geometric mean, and for a search alone leaves out BIP's."
        text = "Time is a geometric mean, and a built-in search is charged BIP's time as well."
        if any(is_users(steps_of(name)[0]) for name in self.algorithms):
            text += " A user's search is not, unless its name starts with bip+."
        return text

    def main_contests(self) -> list[list[Comparison]]:
        """The three pairs of most interest, each compared on power in every configuration."""
        heuristics = [name for name in self.featured if not is_exact(name)]
        pairs = [{name, "bus"} for name in heuristics if is_users(name)]
        # The best of the user's own is also set against the best built-in.
        rivals = [name for name in heuristics if not is_users(name)]
        pairs[1:1] = [{heuristics[0], rivals[0]}] if pairs and rivals else []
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
    measures = "total_power", POWER, TIME
    networks = f"""
        SELECT network, {COLUMNS}, instance_id, algorithm, {", ".join(measures)}
        FROM {by_instance(db, f"network, {COLUMNS}", *measures)}
        WHERE network IS NOT NULL ORDER BY ALL
    """
    files = "SELECT hash(instance_id), min(network) FROM results WHERE network NOTNULL GROUP BY ALL"
    names = dict(db.sql(files).fetchall())
    traced, measured = algorithms_in(db, "traces"), algorithms_in(db, "metrics")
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
        study.standings += standings(sample)
        curves, found_at = (
            recorded.traces(db, sample) if traced & {*sample.algorithms} else ([], {})
        )
        study.curves += curves
        study.outcomes += outcomes(sample, found_at, names)
        study.metrics += recorded.metrics(db, sample) if measured & {*sample.algorithms} else []
        study.power_profile.add(sample, sample.algorithms)
        study.time_profile.add(sample, contenders(sample.algorithms))
        del sample  # or it would stay in memory while the next is read
    return study
