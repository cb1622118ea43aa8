import subprocess
import sys
from pathlib import Path

import pytest

from pipeline.plan.plan import make_plan
from tests.rows import files_in


def test_help_loads_no_heavy_library():
    command = [sys.executable, "-X", "importtime", "-m", "pipeline", "run", "--help"]
    answer = subprocess.run(command, capture_output=True, text=True, check=True)
    imported = {line.rpartition("|")[2].strip() for line in answer.stderr.splitlines()}
    assert "--dry-run" in answer.stdout and "typer" in imported
    assert not imported & {"numpy", "numba", "distributed", "duckdb", "pyarrow", "pandas"}


def test_a_new_file_starts_from_a_bundled_one_and_overwrites_nothing(mebp, refused):
    assert "scaling" in mebp("new").out
    assert mebp("new", 'my "own".toml', "--from", "layouts").status == 0
    mine = make_plan('my "own".toml')
    assert mine.experiment.name == 'my "own"' and mine.counts == make_plan("layouts").counts
    assert "exists already" in refused("new", 'my "own".toml')
    assert "Did you mean 'scaling'" in refused("new", "other.toml", "--from", "scalling")


def test_a_dry_run_shows_the_cost_and_writes_nothing(mebp):
    status, out, _ = mebp("run", "paper", "--dry-run")
    assert status == 0 and not list(Path().iterdir())
    assert "200, of which 0 are done" in out and "core-hours" in out and "Disk:" in out


def test_failures_give_status_1_and_their_cause(mebp, client):
    Path("mine.py").write_text("def bad(instance, start): return []")
    Path("e.toml").write_text("algorithms = 'mine.py:bad'\n[[instances]]\nnodes = 9\ncount = 3")
    status, out, err = mebp("run", "e.toml", "--scheduler", client.scheduler.address, "--no-report")
    assert status == 1 and "3 rows computed" in out
    assert "mine.py:bad: invalid tree on 3 instances" in err and "again to retry" in err
    assert "3 rows done, 3 failed, 0 remaining" in mebp("status", "results/e").out


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--workers", "0"], "1 to 512"),
        (["--workers", "2", "--scheduler", "127.0.0.1:1"], "only one of workers and scheduler"),
        (["--scheduler", "tcp://no port"], "neither a scheduler's address"),
        (["--queue", "long"], "goes with --cluster slurm"),
        (["--cluster", "slrum"], "Did you mean 'slurm'"),
        (["--cluster", "slurm", "--queue", "a\nrm -r ~"], "a partition's name"),
        (["--cluster", "slurm", "--walltime", "2h"], "such as 02:00:00"),
        (["--cluster", "slurm", "--memory", "lots"], "such as 8GB"),
        (["--cluster", "slurm", "--interface", "nope0"], "no network interface"),
        (["--out", "taken"], "something other"),
        (["--out", "taken/inside"], "Not a directory"),
    ],
)
def test_bad_options_are_refused_with_nothing_left_behind(refused, tmp_path, arguments, message):
    Path("taken").write_text("precious")
    assert message in refused("run", "paper", *arguments)
    assert files_in(tmp_path) == {tmp_path / "taken": b"precious"}


def test_an_accented_name_works_under_an_ascii_locale(processes, client):
    Path("é.toml").write_text("[[instances]]\nnodes = 9\ncount = 1")
    ascii_ = {"LC_ALL": "C", "PYTHONCOERCECLOCALE": "0", "PYTHONUTF8": "0"}
    command = ["mebp", "run", "é.toml", "--no-report", "--scheduler", client.scheduler.address]
    process = processes.start(*command, env=ascii_)
    assert process.wait(120) == 0 and "results/é" in process.output, process.output
