"""Which algorithms, pairs and configurations to show, where there is no room for all."""

from collections.abc import Collection, Iterable
from itertools import combinations, islice, product

from mebp.algorithms.names import in_order
from reports.analysis.configuration import Configuration
from reports.analysis.study import Study
from reports.analysis.verdicts import Comparison
from reports.labels import in_value_order

_MOST_CHOSEN = 24


def some_algorithms(study: Study, names: Collection[str], most: int = 8) -> tuple[list[str], str]:
    """At most `most`, or more if the user chose them, and a remark if that is not all."""
    most = max(most, _MOST_CHOSEN) if study.settings.algorithms else most
    best = [name for name in study.by_interest if name in names][:most]
    remark = (
        f" Of {len(names)} algorithms, {len(best)} are shown: your own and the best others. "
        "To choose, list algorithms under [report]."
    )
    if "bus" in names and "bus" not in best:  # it is the one to beat
        best[-1] = "bus"
    shown = [name for name in study.algorithms if name in best]
    return shown, remark if len(best) < len(names) else ""


def main_contests(study: Study) -> list[list[Comparison]]:
    """The three pairs of most interest, each compared on power in every configuration."""
    heuristics = [name for name in study.featured if study.described[name].kind != "exact"]
    heuristics = [name for name in heuristics if name not in study.treeless]
    own = [name for name in heuristics if study.described[name].is_users or name == study.focus]
    rivals = [name for name in heuristics if name not in own]
    pairs = [(name, rival) for name in own[:1] for rival in rivals[:1]]
    pairs += [(name, "bus") for name in own if name != "bus"]
    pairs += [(b, a) for a, b in combinations(in_order(heuristics[:3]), 2)]
    contests = (
        study.contest(*pair)
        for place, pair in enumerate(pairs)
        if study.focus in (None, *pair) and not {pair, pair[::-1]} & {*pairs[:place]}
    )
    tested = (own for own in contests if any(each.p_holm is not None for each in own))
    return list(islice(tested, 3))


def some_configurations(
    listed: Iterable[Configuration], most: int, quoted: Configuration | None, noun: str = "panels"
) -> tuple[list[Configuration], str]:
    """At most `most`, with `quoted` among them, and a remark if that is not all.

    They are all combinations of some values of each axis. If layout and alpha both changed from
    one panel to the next, a reader could not tell which of them made the difference.
    """
    distinct = list(dict.fromkeys(listed))
    if len(distinct) <= most:
        return distinct, ""
    axes = identifying_axes(distinct)
    by_values = {tuple(getattr(each, axis) for axis in axes): each for each in distinct}
    first = quoted if quoted in distinct else distinct[-1]
    chosen = [[getattr(first, axis)] for axis in axes]
    ordered = [sorted(set(values), key=in_value_order) for values in zip(*by_values, strict=True)]

    def widen(place: int) -> bool:
        """Add to this axis the value that is furthest from those that it has, and fits."""
        values = ordered[place]
        taken = [values.index(value) for value in chosen[place]]
        others = set(range(len(values))) - set(taken)
        for index in sorted(others, key=lambda i: (-min(abs(i - own) for own in taken), i)):
            wider = [*chosen[:place], [*chosen[place], values[index]], *chosen[place + 1 :]]
            if len(cells := set(product(*wider))) <= most and cells <= by_values.keys():
                chosen[place] = wider[place]
                return True
        return False

    turns = sorted(range(len(axes)), key=lambda place: axes[place] != "nodes")
    while turns:
        turns = [place for place in turns if widen(place)]
    cells = set(product(*chosen))
    shown = [each for values, each in by_values.items() if values in cells]
    return shown, f" These are {len(shown)} of {len(distinct)} {noun}; --where chooses others."


def identifying_axes(configurations: Collection[Configuration]) -> list[str]:
    """Axes that suffice to tell these apart. Each of the others follows from them."""
    axes = list(Configuration._fields)
    for axis in reversed(Configuration._fields):
        rest = [each for each in axes if each != axis]
        if len({tuple(getattr(c, a) for a in rest) for c in configurations}) == len(configurations):
            axes = rest
    return axes
