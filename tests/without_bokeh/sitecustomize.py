"""As in a plain install. With bokeh, each scheduler spends a second on its dashboard."""

import sys

sys.modules["bokeh"] = None
