"""A critical-difference diagram, after Demšar, but joined by our tests of each pair.

Nemenyi's test, which is the usual one, answers for a pair according to who else ran.
"""

from collections.abc import Iterator
from itertools import combinations

from mebp.text.wording import count
from reports.analysis.study import Study
from reports.figures.drawing import Drawing, Width
from reports.figures.study_sheet import StudySheet
from reports.selection import some_algorithms
from reports.style import LINE_SPACING, line_height, text_height, text_width, wrapped

_MOST_ALGORITHMS = 20
#: In inches: between two bars, and beside a name.
_BAR, _PAD = 0.07, 0.05


def critical_difference(study: Study, width: Width = None) -> Drawing | None:
    names, remark = some_algorithms(study, study.everywhere, _MOST_ALGORITHMS)
    ranks, networks = study.suite.mean_ranks(names) if len(names) > 2 else ({}, 0)
    if networks < 2:
        return None
    names.sort(key=ranks.__getitem__)
    sheet = StudySheet(study, width)
    if len(names) <= 8:
        sheet.prefer_column()
    texts = {name: wrapped(study.name(name, None), 0.3 * sheet.width) for name in names}
    half, groups = (len(names) + 1) // 2, list(joined(study, names))
    sides = names[:half], names[: half - 1 : -1]
    left, right = (max(text_width(texts[name]) for name in side) + 3 * _PAD for side in sides)
    row, below_bars = text_height(*texts.values()) + 0.02, _BAR * (len(groups) + 1)
    top, height = 2 * line_height() + 0.15, below_bars + row * half + _PAD

    # Down the page the unit is the inch, and across it the rank.
    figure, length = sheet.figure, sheet.width - left - right
    figure.set(figheight=top + height, layout_engine="none")
    axes = figure.add_axes((left / sheet.width, 0, length / sheet.width, height / (top + height)))
    axes.set(xlim=(1, len(names)), ylim=(height, 0), yticks=[])
    axes.set_xticks(range(1, len(names) + 1, 1 + int(0.18 * len(names) / length)))
    axes.set_xlabel("mean rank in power")
    axes.xaxis.set(ticks_position="top", label_position="top")
    axes.spines[:].set_visible(False)
    axes.spines["top"].set_visible(True)
    axes.grid(False)
    pad = _PAD * (len(names) - 1) / length
    for side, edge, outwards in zip(sides, (1, len(names)), (-pad, pad), strict=True):
        for place, name in enumerate(side):
            x, y, look = ranks[name], below_bars + row * (place + 0.5), sheet.looks[name]
            axes.plot([x, x, edge + outwards], [0, y, y], "-", color=look.colour, clip_on=False)
            align = "right" if outwards < 0 else "left"
            axes.text(
                edge + 2 * outwards, y, texts[name], ha=align, va="center", linespacing=LINE_SPACING
            )
    for place, group in enumerate(groups, start=1):
        xs = [ranks[name] for name in group]
        axes.plot(xs, [_BAR * place] * len(xs), "-o", color="black", lw=1.6, ms=3, clip_on=False)
    caption = (
        f"Mean rank in power over {count(networks, 'network')}: further left is better. The dots "
        "on a bar are algorithms of which no two differ significantly, by Wilcoxon's test at "
        f"{study.settings.significance:g} with Holm's correction over all pairs."
    )
    if absent := len(study.algorithms) - len(study.everywhere):
        remark += f" It leaves out {count(absent, 'algorithm')} that ran in fewer configurations."
    return Drawing(figure, caption + remark)


def joined(study: Study, names: list[str]) -> Iterator[list[str]]:
    """Groups within which no pair differs. Together they cover every such pair."""
    pairs = study.suite_pairs[study.suite_pairs["differs"] != 0]
    differing = set(map(frozenset, zip(pairs["algorithm"], pairs["baseline"], strict=True)))
    covered = set(differing)
    for pair in combinations(names, 2):
        if frozenset(pair) not in covered:
            group = list(pair)
            for name in (name for name in names if name not in pair):
                if not any(frozenset((name, member)) in differing for member in group):
                    group.append(name)
            covered.update(map(frozenset, combinations(group, 2)))
            yield sorted(group, key=names.index)
