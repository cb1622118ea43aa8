"""The compiler takes hundreds of megabytes, which must not count as an algorithm's memory."""

from pathlib import Path

import pandas as pd
import pytest

from tests.rows import assert_same_rows

EXPERIMENT = 'algorithms = ["bus"]\nmemory = "250MB"\ninstances = {nodes = [10, 20], count = 2}'


@pytest.mark.cold
@pytest.mark.parametrize("threads", [1, 2], ids=["fork server", "sandbox of its own"])
def test_a_cold_run_gives_the_rows_and_peaks_of_a_warm_one(threads, processes, tmp_path):
    Path("e.toml").write_text(f"threads = {threads}\n{EXPERIMENT}")
    env = {"MEBP_CACHE_DIR": str(tmp_path / "cache"), "TMPDIR": str(tmp_path)}
    peaks = {}
    for name in ("cold", "warm"):
        command = "mebp", "run", "e.toml", "--out", name, "--workers", "1", "--no-report"
        process = processes.start(*command, env=env)
        assert process.wait(600) == 0, process.output
        assert ("Compiling" in process.output) == (name == "cold")
        peaks[name] = pd.read_parquet(f"{name}/results").peak_bytes.max()
    assert_same_rows(Path("cold"), Path("warm"))
    assert peaks["cold"] == pytest.approx(peaks["warm"], rel=0.1)
