"""Performance profiles, after Dolan and Moré."""

import numpy as np

from mebp.arrays import Floats
from reports.analysis.profiles import FACTORS, Profile
from reports.analysis.study import Study
from reports.figures.drawing import Drawing, Width
from reports.figures.scales import set_scale
from reports.figures.study_sheet import StudySheet
from reports.selection import some_algorithms

_READING = (
    "Higher is better. It covers the instances that all these algorithms tried. A failure is "
    "within no distance of the best, so a curve that ends below 100% shows failures."
)


def power_profile(study: Study, width: Width = None) -> Drawing | None:
    caption = f"How often an algorithm comes within a given gap of the best known. {_READING}"
    gaps, label = 100 * (FACTORS - 1), "gap to the best known (%)"
    if drawing := _profile(StudySheet(study, width), study.power_profile, gaps, label, caption):
        axes = drawing.figure.axes[0]
        axes.set_xlim(0, max(axes.dataLim.x1, 1))
        set_scale(axes.xaxis, "symlog", linthresh=0.01, linscale=0.5)
    return drawing


def time_profile(study: Study, width: Width = None) -> Drawing | None:
    caption = f"How often an algorithm's total time is within a factor of the least. {_READING}"
    label = "total time over the fastest"
    if drawing := _profile(StudySheet(study, width), study.time_profile, FACTORS, label, caption):
        axes = drawing.figure.axes[0]
        axes.set_xlim(1, max(axes.dataLim.x1, 2))
        set_scale(axes.xaxis, "log")
    return drawing


def _profile(
    sheet: StudySheet, profile: Profile, x: Floats, label: str, caption: str
) -> Drawing | None:
    if len(shares := profile.shares()) < 2 or not sheet.study.instances:
        return None
    algorithms, remark = some_algorithms(sheet.study, shares)
    # Stop a little after the last curve has levelled off, to within its line's width.
    end = max(int(np.argmax(shares[name] >= shares[name][-1] - 0.002)) for name in algorithms) + 10
    [axes] = sheet.panels([""], 1, 1.7)
    for place, name in enumerate(algorithms):
        # Staggered markers keep a curve visible where another lies on top of it.
        every = 0.2 * place / len(algorithms), 0.2
        axes.plot(x[:end], 100 * shares[name][:end], markevery=every, **sheet.looks[name].line)
    axes.set_ylim(-2, 102)
    sheet.label_axes(label, "instances (%)")
    sheet.legend_of(algorithms, None)
    return Drawing(sheet.figure, caption + remark)
