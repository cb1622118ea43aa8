"""What a page opens with: who won and by how much, and what a reader must be warned of."""

from collections.abc import Iterator
from itertools import product

from mebp.text.wording import count, listing, some
from reports.analysis.study import Study
from reports.analysis.variants import families
from reports.analysis.verdicts import Comparison
from reports.selection import main_contests


def headline(study: Study) -> str:
    if not study.instances:
        return "There are no results yet."
    if not (contest := main_contest(study)):
        only = listing([study.name(name) for name in study.algorithms])
        if len(study.algorithms) == 1:
            return f"Only {only} ran, so there is nothing to compare."
        return "No two algorithms have results on the same network, so there is nothing to compare."
    if treeless := [study.name(name) for name in contest[:2] if name in study.treeless]:
        return f"There is nothing to compare, as every trial of {listing(treeless)} failed."
    ours, theirs = (study.name(name, None) for name in contest[:2])
    size = (
        f"{abs(contest.difference.mean):.{2 if abs(contest.difference.mean) > 0.1 else 3}f} points"
    )
    side = "less" if contest.difference.mean < 0 else "more"
    extent = (
        "on its one instance" if study.instances == 1 else f"over {count(contest.pairs, 'network')}"
    )
    difference = f"{size} {side} power than {theirs} {extent}, with BIP at 100"
    is_first = _by_merit(study)[:1] == [contest.algorithm]
    if not contest.wins + contest.losses and contest.verdict != "equivalent":
        sentence = f"There is no clear winner: {ours} and {theirs} use the same power {extent}"
    elif contest.verdict in ("better", "gain"):
        sentence = f"{ours} wins: it uses {difference}" if is_first else f"{ours} uses {difference}"
    elif contest.verdict == "worse":
        sentence = f"{ours} loses: it uses {difference}"
    elif contest.verdict == "equivalent":
        within = f"within {study.margin:g} points {extent}, with BIP at 100"
        sentence = f"{ours} and {theirs} tie: their mean power is {within}"
    elif "failed" in contest.note:
        sentence = f"There is no clear winner, as {ours} and {theirs} failed unequally often"
    else:
        sentence = f"There is no clear winner: {ours} uses {difference}, but that may be chance"
    return "; ".join([sentence, *_exceptions(study, contest)]) + "."


def _exceptions(study: Study, contest: Comparison) -> Iterator[str]:
    """The configurations whose own verdict is another. A winner's are against any rival."""
    has_won = contest.verdict in ("better", "gain")
    rivals = [name for name in _rivals(study, contest.algorithm) if has_won] or [contest.baseline]
    opposite = ["worse"] if has_won else [v for v in ("better", "worse") if v != contest.verdict]
    for rival, verdict in product(rivals if len(study.configurations) > 1 else [], opposite):
        own = study.contest(contest.algorithm, rival)
        if where := [f"({study.label(c.configuration)})" for c in own if c.verdict == verdict]:
            ours, theirs = study.name(contest.algorithm), study.name(rival)
            yield f"{ours} is {verdict} than {theirs} in {some(where, 12)}"


def main_contest(study: Study) -> Comparison | None:
    """The focus or else the best algorithm, against the best other one that it does not beat.

    If it beats them all, that is the runner-up.
    """
    if not (first := study.focus or next(iter(_by_merit(study)), None)):
        return None
    rivals = _rivals(study, first)
    is_overall = study.instances > 1  # on a single instance, the repeats are the sample
    contests = [c for rival in rivals for c in study.contest(first, rival, is_overall)]

    def weakness(contest: Comparison) -> tuple[bool, ...]:
        """Its own start is no rival while there is another, and nor is one that always failed."""
        verdict = contest.verdict
        return verdict == "gain", contest.baseline in study.treeless, verdict == "better"

    return min(contests, key=weakness, default=None)


def warnings(study: Study) -> Iterator[str]:
    failed = sum(tally.failed + tally.retried for tally in study.tallies)
    if failed and study.settings.failures == "skip":
        yield (
            f"{count(failed, 'run')} failed. They are skipped, which flatters an algorithm that "
            "fails on hard instances, so none is called better than one with fewer failures."
        )
    elif failed:
        yield (
            f"{count(failed, 'run')} failed. Each is scored as the worst tree on its instance, or "
            "at its algorithm's own worst ratio to BIP if that is worse."
        )
    if missing := sum(tally.missing for tally in study.tallies):
        yield f"The experiment is not complete: the report lacks {count(missing, 'planned run')}."
    yield from study.warnings
    yield from _chosen_variants(study)
    unknown = [study.name(name) for name in study.algorithms if not study.described[name].kind]
    if unknown and "bip" in study.described:
        yield (
            f"The folder does not show whether {some(unknown)} started from BIP's tree. "
            "To be safe, the total time includes BIP's."
        )


def remarks(study: Study) -> Iterator[str]:
    """On whom the headline covers."""
    if contest := main_contest(study):
        left_out = [
            name for name in study.algorithms if name not in (*_by_merit(study), *contest[:2])
        ]
        exact = [study.name(name) for name in left_out if study.described[name].kind == "exact"]
        partial = [study.name(name) for name in left_out if study.described[name].kind != "exact"]
        if exact:
            yield f"That leaves aside the exact solver, {listing(exact)}."
        if partial:
            yield f"That leaves aside {some(partial)}, which ran in fewer configurations."


def _by_merit(study: Study) -> list[str]:
    """The heuristics that one verdict can cover, best first."""
    covered = study.algorithms if study.focus else study.everywhere
    names = [name for name in study.by_power if name in covered]
    heuristics = [name for name in names if study.described[name].kind != "exact"]
    return heuristics if len(heuristics) > 1 else names


def _rivals(study: Study, name: str) -> list[str]:
    """Its own variants are its rivals only if nothing else ran."""
    others, family = (
        [each for each in _by_merit(study) if each != name],
        study.described[name].family,
    )
    return [each for each in others if study.described[each].family != family] or others


def _chosen_variants(study: Study) -> Iterator[str]:
    """Variants that the report hides count too, as the folder shows that they were tried."""
    contest, variants = main_contest(study), families(study.described.values())
    quoted = {
        *(contest[:2] if contest else ()),
        *(n for c in main_contests(study) for n in c[0][:2]),
    }
    for name in (name for name in study.algorithms if name in quoted):
        siblings = variants[study.described[name].family]
        if len(siblings) > 1 and next(n for n in study.by_power if n in siblings) == name:
            yield (
                f"{study.name(name)} is one of {len(siblings)} variants, and was chosen on the "
                "very instances that it is tested on, which flatters it. For a fair test, run it "
                "again with another seed."
            )
