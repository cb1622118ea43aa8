"""Performance profiles, after Dolan and Moré."""

import numpy as np

from mebp.arrays import Floats
from reports.analysis.profiles import FACTORS, Profile
from reports.analysis.study import Study
from reports.figures.drawing import Drawing, add_legend, look, panels, plain_log_ticks, select

_READING = (
    "Higher is better. All configurations are taken together, and a failure is within no distance "
    "of the best, so a curve that ends below 100% shows failures."
)


def power_profile(study: Study) -> Drawing | None:
    caption = f"How often an algorithm comes within a given excess of the least power. {_READING}"
    drawing = _profile(study, study.power_profile, 100 * (FACTORS - 1), caption)
    if drawing:
        axes = drawing.figure.axes[0]
        axes.set_xscale("symlog", linthresh=0.01, linscale=0.5)
        axes.set_xlim(0, max(axes.dataLim.x1, 1))
        axes.xaxis.set_major_formatter("{x:,.10g}")
        axes.set_xlabel("power above the best found (%)")
    return drawing


def time_profile(study: Study) -> Drawing | None:
    caption = f"How often an algorithm comes within a given factor of the fastest. {_READING}"
    drawing = _profile(study, study.time_profile, FACTORS, caption)
    if drawing:
        axes = drawing.figure.axes[0]
        axes.set_xscale("log")
        axes.set_xlim(1, max(axes.dataLim.x1, 2))
        plain_log_ticks(axes.xaxis)
        axes.set_xlabel("time over the fastest")
    return drawing


def _profile(study: Study, profile: Profile, x: Floats, caption: str) -> Drawing | None:
    shares = profile.shares()
    if len(shares) < 2 or not study.configurations:
        return None
    algorithms, remark = select(study, shares)
    # Stop a little after the last curve has levelled off, to within its line's width.
    end = max(int(np.argmax(shares[name] >= shares[name][-1] - 0.002)) for name in algorithms) + 10
    figure, (axes,) = panels(1, 1, 1.9)
    for place, name in enumerate(algorithms):
        # Staggered markers keep a curve visible where another lies on top of it.
        every, style = (0.2 * place / len(algorithms), 0.2), look(study, name)
        axes.plot(x[:end], 100 * shares[name][:end], markevery=every, mew=0, ms=4, **style)
    axes.set(ylim=(-2, 102), ylabel="instances (%)")
    add_legend(figure, study, algorithms)
    return Drawing(figure, caption + remark)
