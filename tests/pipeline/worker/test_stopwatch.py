"""The stopwatch, against clocks that the test moves."""

import pytest

from pipeline.worker.steps import processes


def test_processor_time_leaves_out_breaks_during_and_between_steps(monkeypatch):
    clocks = {"wall": 100.0, "cpu": 7.0}
    monkeypatch.setattr(processes, "perf_counter", lambda: clocks["wall"])
    monkeypatch.setattr(processes, "process_time", lambda: clocks["cpu"])

    def spend(wall, cpu):
        clocks.update(wall=clocks["wall"] + wall, cpu=clocks["cpu"] + cpu)
        return "tree"

    stopwatch = processes.Stopwatch()
    # Short steps, a starved one, one on two threads, and then the same after a break.
    for pause in (0, 5):
        for wall, cpu in [(1e-5, 1e-5), (1e-5, 1e-5), (2, 0.5), (1, 2), (1e-5, 1e-5)]:
            spend(pause, 0)
            expected = "tree", pytest.approx(wall), pytest.approx(cpu)
            assert stopwatch.time(spend, wall, cpu=cpu) == expected
