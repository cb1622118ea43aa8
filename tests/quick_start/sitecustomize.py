"""Spares the tests' processes some of the time that they take to start and to exit."""

import atexit
import gc
import sys

sys.modules["bokeh"] = None  # as in a plain install, or each scheduler builds a dashboard
gc.set_threshold(50_000)
atexit.register(gc.freeze)
