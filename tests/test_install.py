"""The package as pip installs it, away from the checkout."""

import subprocess
import sys
from pathlib import Path

from tests.rows import assert_same_rows

ROOT = Path(__file__).parents[1]


def test_a_wheel_runs_the_paper_with_the_kernels_of_the_checkout(processes, paper, tmp_path):
    def python(*arguments):
        subprocess.run(
            [sys.executable, "-m", *arguments], cwd=ROOT, check=True, capture_output=True
        )

    python("hatchling", "build", "--target", "wheel", "--directory", tmp_path)
    site, [wheel] = tmp_path / "site", tmp_path.glob("*.whl")
    python("pip", "install", "--no-deps", "--no-index", "--target", site, wheel)
    assert len(list(site.glob("*/py.typed"))) == 3

    env = {"PYTHONPATH": str(site)}
    where = processes.start("python", "-c", "import pipeline; print(pipeline.__file__)", env=env)
    assert where.wait() == 0 and where.output.startswith(str(site))
    run = processes.start(site / "bin/mebp", "run", "paper", "--workers", "2", env=env)
    assert run.wait(400) == 0, run.output
    assert "Compiling" not in run.output
    assert (tmp_path / "results/paper/report/index.html").exists()
    assert_same_rows(tmp_path / "results/paper", paper)
