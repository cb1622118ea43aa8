import numpy as np
from matplotlib.figure import Figure

from reports.figures.scales import set_scale


def test_a_log_axis_has_two_ticks_whatever_its_range():
    axes = Figure().subplots()
    for low in (1.1, 1.5, 3, 6):
        for ratio in np.geomspace(1.5, 300, 16):
            axes.set_xlim(low, high := low * ratio)
            set_scale(axes.xaxis, "log")
            assert sum(low <= tick <= high for tick in axes.get_xticks()) > 1, (low, high)
