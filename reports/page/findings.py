"""The sentences that follow the headline, computed from the data."""

from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import chain

from mebp.text.wording import count, listing, milliseconds
from reports.analysis.measures import POWER, TIME
from reports.analysis.study import Study
from reports.analysis.verdicts import Comparison
from reports.selection import main_contests
from reports.tables.table import bounds

#: How many algorithms a sentence may name.
_NAMED = 4


def findings(study: Study) -> list[str]:
    if not study.instances:
        return []
    contests = [_contest(study, contest) for contest in main_contests(study)]
    others = _ranking(study), _optimality(study), _speed(study), _replication(study)
    return [*_savings(study), *contests, *chain(*others)]


def _savings(study: Study) -> Iterator[str]:
    power = study.means_of(POWER)
    clauses = [
        f"{_span(own, '.2f')} for {study.name(name, None)}"
        for name in _leading([name for name in study.featured if name != "bip"])
        if (own := [mean.estimate.mean for mean in power if mean.algorithm == name])
    ]
    if clauses:
        varies = ", depending on the configuration" if len(study.configurations) > 1 else ""
        yield f"With BIP at 100, mean power is {listing(clauses)}{varies}."


def _contest(study: Study, contest: list[Comparison]) -> str:
    algorithm, baseline = (study.name(name, None) for name in contest[0][:2])
    verdicts = _tally((comparison.verdict for comparison in contest), len(contest))
    verdicts = verdicts.replace("equivalent", f"equivalent (within ±{study.margin:g} points)")
    sentence = (
        f"In power, {algorithm} against {baseline} is {verdicts}, with a mean difference of "
        f"{_span((c.difference.mean for c in contest), '+z.3f')} points."
    )
    if small := [c.direction for c in contest if c.verdict == "equivalent" and c.direction]:
        sentence += f" Within the margin, {algorithm} is detectably {_tally(small, len(contest))}."
    doubtful = [c for c in contest if c.verdict == "inconclusive"]
    level = study.settings.significance
    if corrected := sum((c.p_wilcoxon or 1) < level <= (c.p_holm or 0) for c in doubtful):
        sentence += (
            f" In {count(corrected, 'configuration')}, it is significant only before the "
            "correction for so many pairs."
        )
    if single := sum(c.runs is not None for c in contest):
        extent = "That is" if single == len(contest) else f"In {single:,} of these, that is"
        sentence += f" {extent} from the repeats on one instance, and holds for it alone."
    return sentence


def _ranking(study: Study) -> Iterator[str]:
    ranking = study.rankings.get(study.quoted, []) if study.quoted else []
    clauses = [
        f"{study.name(each.algorithm)} ({each.gap.mean:.2f}% in {milliseconds(each.seconds)})"
        for each in ranking
        if each.on_front and each.gap and each.seconds
    ]
    if len(clauses) > _NAMED + 1:
        clauses[_NAMED:] = [f"{len(clauses) - _NAMED} faster ones"]
    if 0 < len(clauses) < len(ranking) and study.quoted:
        failed = " that never failed" * any(each.failed for each in ranking)
        yield (
            f"At the largest size ({study.label(study.quoted)}), each other algorithm{failed} "
            f"needs more power and more total time than one of these: {listing(clauses)}. "
            "Percentages are gaps to the best tree known."
        )


def _optimality(study: Study) -> Iterator[str]:
    if not study.gaps:
        return
    # Take the configuration about which most is proven, and of those the largest.
    chosen = max(study.gaps, key=lambda g: (g.instances - g.unproven, g.configuration.nodes or 0))
    gaps = [gap for gap in study.gaps if gap.configuration == chosen.configuration]
    heuristics = sorted(
        (g for g in gaps if study.described[g.algorithm].kind != "exact"), key=lambda g: g.ratio_low
    )
    clauses = [
        f"{bounds(gap.ratio_low, gap.ratio_high, '.3f')} for "
        f"{study.name(gap.algorithm, [gap.configuration])}"
        for gap in heuristics
        if gap.algorithm in (*_leading([gap.algorithm for gap in heuristics], _NAMED - 1), "bip")
    ]
    if clauses:
        where = study.label(chosen.configuration)
        yield f"The mean ratio to the optimum ({where}) is {listing(clauses)}."
    if unproven := sum(tally.unproven for tally in study.tallies):
        yield (
            f"The exact solver left {count(unproven, 'tree')} unproven, so ratios that involve "
            "them are given as bounds."
        )


def _speed(study: Study) -> Iterator[str]:
    times = {
        mean.algorithm: mean.geometric.mean
        for mean in study.means_of(TIME)
        if mean.geometric and mean.configuration == study.quoted
    }
    named = sorted(_leading([n for n in study.featured if n in times]), key=times.__getitem__)
    if study.quoted and named:
        clauses = [f"{milliseconds(times[n])} for {study.name(n, [study.quoted])}" for n in named]
        yield (
            f"At the largest size ({study.label(study.quoted)}), the geometric mean of the total "
            f"time is {listing(clauses)}."
        )


def _replication(study: Study) -> Iterator[str]:
    judged = [cell for cell in study.published if cell.z is not None]
    if not judged:
        return
    tally = Counter(cell.agreement for cell in judged)
    sentence = (
        f"The paper is matched within two standard errors in {tally['matches']} of "
        f"{count(len(judged), 'figure')}."
    )
    for agreement, lead in (("doubtful", "Within three"), ("differs", "Further off")):
        named = [
            f"{cell.algorithm}'s {cell.texts()[0]} at {cell.nodes:,} nodes"
            for cell in judged
            if cell.agreement == agreement
        ]
        if len(named) > _NAMED:
            named[_NAMED - 1 :] = [f"{len(named) - _NAMED + 1} more"]
        sentence += f" {lead}: {listing(named)}." if named else ""
    yield sentence


def _leading(names: list[str], most: int = _NAMED) -> list[str]:
    """The first few, and BUS in any case, as it is the one to beat."""
    return [name for place, name in enumerate(names) if place < most or name == "bus"]


def _span(values: Iterable[float], style: str) -> str:
    ordered = sorted(values)
    return bounds(ordered[0], ordered[-1], style)


def _tally(outcomes: Iterable[str], total: int) -> str:
    """Such as 'better in 5 and worse in 1 of 6 configurations'."""
    counts = Counter(outcomes).most_common()
    commonest, times = counts[0]
    if times == total:
        extent = {1: "", 2: " in both configurations"}
        return commonest + extent.get(total, f" in all {total:,} configurations")
    parts = [f"{outcome} in {times:,}" for outcome, times in counts]
    return f"{listing(parts)} of {total:,} configurations"
