"""Everything that a report says, computed once and small enough to keep."""

from collections import Counter
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from duckdb import DuckDBPyConnection

import mebp
from mebp.algorithms.names import Algorithm
from mebp.tables import conditions
from mebp.text.wording import printable
from reports.analysis import completeness, paper, recorded
from reports.analysis.cells import Cell, with_bold
from reports.analysis.comparisons import compared, contenders
from reports.analysis.configuration import COLUMNS, Configuration, naming_axes
from reports.analysis.friedman import FriedmanTest, friedman_tests
from reports.analysis.means import Growth, Mean, growth, means
from reports.analysis.measures import POWER, TESTED, TIME, TIMES
from reports.analysis.optimality import Gap, gaps
from reports.analysis.profiles import Profile
from reports.analysis.ranking import BestAndMean, Ranked, outcomes, standings
from reports.analysis.samples import samples
from reports.analysis.sources import Source, by_instance, open_source
from reports.analysis.suite import Suite
from reports.analysis.verdicts import Comparison
from reports.labels import UNPROVEN, with_failures
from reports.settings import Settings

Record = dict[str, Any]

_NO_PAIRS = pd.DataFrame(columns=[*Comparison._fields, "mean_difference", "is_fair", "differs"])


class Example(NamedTuple):
    """A small network and its trees by name, the starting tree first."""

    instance: "mebp.Instance"
    trees: "Mapping[str, mebp.Solution]"
    caption: str


@dataclass
class Study:
    margin: float
    #: Or a function that makes it, as that takes a second.
    example: Example | Callable[[], Example] | None
    settings: Settings
    #: Those to report on, in order, and all that the tables name.
    algorithms: list[str]
    described: dict[str, Algorithm]
    tallies: list[completeness.Tally]
    failures: list[completeness.FailureCount]
    published: list[paper.Published]
    #: The rows of users' own networks, which a mean over equal sizes would hide.
    networks: list[Record]
    runs: list[Record]
    #: On the conditions that the rows were measured under.
    warnings: list[str]
    suite: Suite
    instances: int = 0
    means: list[Mean] = field(default_factory=list)
    #: A row for each configuration, measure and pair. They may be millions.
    pairs: pd.DataFrame = field(default_factory=lambda: _NO_PAIRS)
    overall: list[FriedmanTest] = field(default_factory=list)
    gaps: list[Gap] = field(default_factory=list)
    standings: list[Ranked] = field(default_factory=list)
    outcomes: list[BestAndMean] = field(default_factory=list)
    curves: list[recorded.Curve] = field(default_factory=list)
    metrics: list[recorded.Recorded] = field(default_factory=list)
    compact: list[Cell] = field(default_factory=list)
    power_profile: Profile = field(default_factory=lambda: Profile("total_power"))
    time_profile: Profile = field(default_factory=lambda: Profile(TIME))

    @cached_property
    def configurations(self) -> list[Configuration]:
        """Those in which anything was tried."""
        return list(dict.fromkeys(t.configuration for t in self.tallies if t.done or t.failed))

    @cached_property
    def quoted(self) -> Configuration | None:
        """The configuration whose figures the text gives: the largest with a contest."""
        contests = self.rankings or self.configurations
        return max(contests, key=lambda each: each.nodes or 0, default=None)

    @cached_property
    def everywhere(self) -> list[str]:
        """The algorithms that one verdict can cover: those that ran in the most configurations.

        If only one did so, the next in that respect join it.
        """
        ran = Counter(t.algorithm for t in self.tallies if t.done or t.failed)
        most = [*sorted((n for name, n in ran.items() if name != "bip"), reverse=True)[:2], 1][:2]
        return [name for name in self.algorithms if ran[name] >= most[-1]]

    @cached_property
    def suite_pairs(self) -> pd.DataFrame:
        """A row for each pair, over all configurations."""
        found = self.suite.compared(self.margin)
        return pd.DataFrame(found).assign(metric=POWER) if found else _NO_PAIRS

    @cached_property
    def comparisons(self) -> list[Comparison]:
        return as_comparisons(self.pairs)

    def contest(self, algorithm: str, baseline: str, overall: bool = False) -> list[Comparison]:
        """Two algorithms on power, from the first one's side: in each configuration, or overall."""
        rows, both = self.suite_pairs if overall else self._on_power, [algorithm, baseline]
        found = as_comparisons(rows[rows["algorithm"].isin(both) & rows["baseline"].isin(both)])
        return [each if each.algorithm == algorithm else each.reversed() for each in found]

    def against(self, baseline: str, configuration: Configuration) -> list[Comparison]:
        """Every other algorithm against this one, on power."""
        rows = self._on_power
        rows = rows[(rows["algorithm"] == baseline) | (rows["baseline"] == baseline)]
        found = as_comparisons(rows.loc[[each == configuration for each in rows["configuration"]]])
        return [each if each.baseline == baseline else each.reversed() for each in found]

    @cached_property
    def treeless(self) -> set[str]:
        """Those that failed every trial. Their scores say nothing about them."""
        return {*self.algorithms} - {tally.algorithm for tally in self.tallies if tally.done}

    @cached_property
    def has_repeats(self) -> bool:
        return any(mean.runs > mean.instances for mean in self.means)

    @cached_property
    def growth(self) -> list[Growth]:
        return list(growth(self.means))

    @cached_property
    def rankings(self) -> dict[Configuration, list[Ranked]]:
        """The configurations in which there is a contest, each with its best algorithm first."""
        grouped = groupby(self.standings, key=lambda standing: standing.configuration)
        rankings = {configuration: list(group) for configuration, group in grouped}
        return {key: ranking for key, ranking in rankings.items() if len(ranking) > 1}

    def means_of(self, metric: str) -> list[Mean]:
        return [mean for mean in self.means if mean.metric == metric]

    @cached_property
    def focus(self) -> str | None:
        return self.settings.focus_among(self.algorithms)

    @cached_property
    def by_power(self) -> list[str]:
        """Best first, by how many others each has a lower mean power than, over all networks."""
        wins: dict[str, list[bool]] = {name: [] for name in self.algorithms}
        columns = (self.suite_pairs[name] for name in ("algorithm", "baseline", "mean_difference"))
        for algorithm, baseline, difference in zip(*columns, strict=True):
            wins[algorithm].append(difference <= 0)
            wins[baseline].append(difference >= 0)
        order = sorted(wins, key=lambda name: -np.mean(wins[name] or 0))
        return sorted(order, key=self.failed) if self.settings.failures == "skip" else order

    @cached_property
    def featured(self) -> list[str]:
        """The contenders as they deserve space: the focus, users' own, and then by power.

        A family's lesser variants come last, or one tuned algorithm would crowd out all others.
        """
        own = {*self.contenders(self.algorithms), self.focus}
        ordered = [name for name in self.by_power if name in own]
        ordered.sort(key=lambda name: (name != self.focus, not self.described[name].is_users))
        leaders = {self.described[name].family: name for name in reversed(ordered)}.values()
        return sorted(ordered, key=lambda name: name not in leaders)

    @cached_property
    def by_interest(self) -> list[str]:
        return list(dict.fromkeys([*self.featured, *self.algorithms]))

    def contenders(self, names: list[str]) -> list[str]:
        return contenders(tuple(self.described[name] for name in names))

    def failed(self, algorithm: str, within: Collection[Configuration] | None = None) -> int:
        """How many of its runs count as failed, in these configurations or in all."""
        own = (tally for tally in self._failing if tally.algorithm == algorithm)
        return sum(t.failed + t.retried for t in own if within is None or t.configuration in within)

    def name(self, algorithm: str, within: Collection[Configuration] | None = ()) -> str:
        """Its label, marked if runs failed `within` these configurations, or with None any."""
        label = self._labels[algorithm] + UNPROVEN * (algorithm in self._unproven)
        return with_failures(label, self.failed(algorithm, within))

    def label(self, configuration: Configuration, network: str | None = None) -> str:
        if network is None:
            return configuration.label(self._axes)
        axes = (self._axes | {"alpha", "source"}) - {"layout"}
        return f"{printable(network)}: {configuration.label(axes)}"

    @cached_property
    def _labels(self) -> dict[str, str]:
        return self.settings.labels_of(self.described)

    @cached_property
    def _on_power(self) -> pd.DataFrame:
        return self.pairs[self.pairs["metric"] == POWER]

    @cached_property
    def _failing(self) -> list[completeness.Tally]:
        return [tally for tally in self.tallies if tally.failed or tally.retried]

    @cached_property
    def _unproven(self) -> set[str]:
        return {tally.algorithm for tally in self.tallies if tally.unproven}

    @cached_property
    def _axes(self) -> set[str]:
        return naming_axes({tally.configuration for tally in self.tallies})


def as_comparisons(rows: pd.DataFrame) -> list[Comparison]:
    return [Comparison.of(row) for row in rows.to_dict("records")]


def analyse(
    db: DuckDBPyConnection,
    margin: float,
    example: Example | None = None,
    settings: Settings | None = None,
) -> Study:
    """Compute a report's numbers, and write nothing.

    Parameters
    ----------
    db
        A DuckDB connection with the tables of a result folder, as from `pipeline.connect`.
    margin
        The difference in power, in points, within which two algorithms are equivalent.
    example, settings
        A network to draw, and what `[report]` says.

    Returns
    -------
    Study
        The means, comparisons, rankings and profiles.

    Examples
    --------
    ::

        analyse(pipeline.connect("results/paper"), 0.1).comparisons[0].verdict
    """
    return study_of(open_source(db, settings), margin, example)


def study_of(
    source: Source,
    margin: float,
    example: Example | Callable[[], Example] | None = None,
    progress: Callable[[str], None] = lambda _: None,
) -> Study:
    study, db, parts = _begun(source, margin, example), source.db, []
    files = "SELECT hash(instance_id), min(network) FROM _runs WHERE network NOTNULL GROUP BY ALL"
    names = dict(db.sql(files).fetchall())
    traced, measured = (
        set(source.column(f"SELECT DISTINCT algorithm FROM _{table}"))
        for table in ("traces", "metrics")
    )
    for done, sample in enumerate(samples(source)):
        progress(f"{done:,} of {len(study.configurations):,} configurations are analysed")
        study.instances += int(np.isfinite(sample.best).sum())
        study.means += means(sample)
        for measure in TESTED:
            if found := compared(sample, measure, measure, margin):
                parts.append((sample.configuration, measure, found))
        study.overall += friedman_tests(sample)
        study.gaps += gaps(sample)
        study.standings += standings(sample)
        study.compact += with_bold(sample, POWER, POWER)
        study.suite.add(sample)
        curves, found_at = (
            recorded.traces(db, sample) if traced & {*sample.algorithms} else ([], {})
        )
        study.curves += curves
        study.outcomes += outcomes(sample, found_at, names)
        study.metrics += recorded.metrics(db, sample) if measured & {*sample.algorithms} else []
        study.power_profile.add(sample, study.everywhere)
        study.time_profile.add(sample, study.contenders(study.everywhere))
        del sample  # or it would stay in memory while the next is read
    if parts:
        study.pairs = _stacked(parts)
    return study


def _begun(source: Source, margin: float, example: Any) -> Study:
    """With all that needs no samples."""
    db, measures, shown = source.db, ("total_power", POWER, *TIMES), set(source.algorithms)
    networks = f"""
        SELECT network, {COLUMNS}, instance_id, algorithm, {", ".join(measures)}, failed
        FROM {by_instance(f"network, {COLUMNS}", *measures)}
        WHERE network IS NOT NULL AND {source.is_shown} ORDER BY ALL
    """
    return Study(
        margin,
        example,
        source.settings,
        source.algorithms,
        source.described,
        [each for each in completeness.tallies(db, "_") if each.algorithm in shown],
        [each for each in completeness.failures(db, "_stored_") if each.algorithm in shown],
        paper.cells(source),
        db.sql(networks).to_arrow_table().to_pylist(),
        db.sql("FROM runs ORDER BY started, run_id").to_arrow_table().to_pylist(),
        conditions.warnings(source.fetch),
        Suite([source.described[name] for name in source.algorithms], source.settings),
    )


def _stacked(parts: list[tuple[Configuration, str, dict[str, np.ndarray]]]) -> pd.DataFrame:
    configurations, measures, found = zip(*parts, strict=True)
    sizes = [len(each["pairs"]) for each in found]
    columns = {
        name: np.concatenate([each.get(name, each["pairs"] * np.nan) for each in found])
        for name in dict.fromkeys(name for each in found for name in each)
    }
    for name, values in (("configuration", configurations), ("metric", measures)):
        columns[name] = np.fromiter(values, object).repeat(sizes)
    return pd.DataFrame({name: pd.Series(each, dtype=each.dtype) for name, each in columns.items()})
