"""A Ctrl-C that comes while compiled code runs is raised as that code returns."""

import subprocess
import sys

# An alarm stands in for the key. It goes off a little later each time, until the work is done.
INTERRUPTED = """
import numpy, signal, mebp
points = numpy.random.default_rng(0).random((20_000, 2))
def solve():
    network = mebp.Instance.from_points(points)
    return mebp.bus(network, mebp.bip(network))
solve()
signal.signal(signal.SIGALRM, signal.default_int_handler)
for milliseconds in range(1, 10_000, 2):
    try:
        signal.setitimer(signal.ITIMER_REAL, milliseconds / 1000)
        solve()
        signal.setitimer(signal.ITIMER_REAL, 0)
        break
    except KeyboardInterrupt:
        print("interrupted")
"""


def test_it_is_a_keyboard_interrupt_at_any_moment():
    done = subprocess.run([sys.executable, "-c", INTERRUPTED], capture_output=True, text=True)
    assert done.returncode == 0 and "interrupted" in done.stdout, done.stderr
