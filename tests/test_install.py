"""The package as pip installs it, away from the checkout."""

import json
import re
import shutil
import subprocess
import sys
import tomllib
import venv
from importlib.metadata import distribution
from pathlib import Path

import pytest

from tests.processes import environment
from tests.rows import assert_same_rows, rows_of

ROOT = Path(__file__).parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
EXTRAS = [extra for extra in PROJECT["optional-dependencies"] if extra != "dev"]


class Installation:
    """A new virtual environment, and an empty folder to work in."""

    def __init__(self, folder):
        self.prefix, self.work = folder / "environment", folder / "work"
        self.work.mkdir()

    def run(self, program, *arguments, **variables):
        done = subprocess.run(
            [self.prefix / "bin" / program, *arguments],
            cwd=self.work,
            env=environment() | variables,
            capture_output=True,
            text=True,
            timeout=1800,
        )
        assert done.returncode == 0 and "Traceback" not in done.stderr, done.stdout + done.stderr
        return done


WHERE = """
import json, os, pathlib, sys
import pipeline, shadowed, tomllib

def note(name):
    files = [module.__file__ for module in (pipeline, shadowed, tomllib)]
    path = [folder for folder in sys.path if "dask-scratch-space" not in folder]
    pathlib.Path(os.environ["NOTES"], name).write_text(json.dumps([files, path]))
"""
RUN = """
import distributed, pipeline, where
options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "threads_per_worker": 1}
with distributed.Client(n_workers=1, **options) as client:
    client.run(where.note, "worker")
    pipeline.run("own.toml", client=client, report=False)
"""


def test_an_installed_package_runs_and_its_sandbox_imports_what_its_worker_does(tmp_path):
    installed = Installation(tmp_path)
    venv.create(installed.prefix, symlinks=True)
    [site] = installed.prefix.glob("lib/*/site-packages")
    # It borrows our libraries, but not the editable install, which would bring in the checkout.
    for library in distribution("numba").locate_file("").iterdir():
        if not re.match(r"mebp|pipeline|reports|__pycache__|.*\.pth$", library.name):
            (site / library.name).symlink_to(library)
    offline = "--isolated", "--no-deps", "--no-index", "--no-build-isolation"
    installed.run("python", "-m", "pip", "install", *offline, ROOT)
    for package in ("mebp", "pipeline", "reports"):
        assert (site / package / "py.typed").exists()

    # PYTHONPATH comes before site-packages, and so does the standard library.
    (own := tmp_path / "own").mkdir()
    for name in ("shadowed.py", "tomllib.py"):
        (site / name).write_text("raise ImportError('site-packages came too early')")
    (own / "shadowed.py").touch()
    (site / "where.py").write_text(WHERE)
    (installed.work / "mine.py").write_text(
        "import where\ndef same(instance, start):\n    where.note('sandbox')\n    return start"
    )
    installed.run("mebp", "new", "own.toml")
    text = (installed.work / "own.toml").read_text().replace("1000, 5000", "10")
    text = text.replace("count = 100", "count = 3").replace('"sweep_critical"', '"mine.py:same"')
    (installed.work / "own.toml").write_text(text)
    installed.run("python", "-Pc", RUN, PYTHONPATH=str(own), NOTES=str(tmp_path))

    files, path = json.loads((tmp_path / "sandbox").read_text())
    assert [files, path] == json.loads((tmp_path / "worker").read_text())
    assert files == [f"{site}/pipeline/__init__.py", f"{own}/shadowed.py", tomllib.__file__]
    assert len(rows_of(installed.work / "results/own")) == 12
    installed.run("mebp", "report", "results/own")
    assert "<style>" in (installed.work / "results/own/report/index.html").read_text()


def oldest():
    """The oldest Python that we allow, with each library at its lower bound."""
    extras = [each for extra in EXTRAS for each in PROJECT["optional-dependencies"][extra]]
    bounds = [re.match(r"(.+?)>=([\d.]+)", each) for each in PROJECT["dependencies"] + extras]
    python = f"python{PROJECT['requires-python'].removeprefix('>=')}"
    return python, [f"{bound[1]}=={bound[2]}" for bound in bounds]


def newest():
    """The newest Python on the PATH, with the pinned libraries."""
    names = (f"python3.{minor}" for minor in range(40, sys.version_info.minor - 1, -1))
    return next(filter(shutil.which, names)), ["--constraint", ROOT / "constraints.txt"]


MAIN_JOB = """
algorithms = ["sweep", "bus", "ilo", "anneal", "optimal", "expand.py:improve"]
instances = {nodes = [8, 12], count = 4}
parameters.anneal.effort = 0.01
"""


@pytest.mark.versions
@pytest.mark.parametrize("versions", [oldest, newest])
def test_the_main_job_runs_on_other_versions(versions, mebp, tmp_path):
    installed, (python, pins) = Installation(tmp_path), versions()
    subprocess.run([python, "-m", "venv", installed.prefix], check=True)
    installed.run("python", "-m", "pip", "install", *pins, f"{ROOT}[{','.join(EXTRAS)}]")
    shutil.copy(ROOT / "examples/expand.py", installed.work)
    (installed.work / "job.toml").write_text(MAIN_JOB)

    done = installed.run("mebp", "run", "job.toml")
    assert "Warning" not in done.stderr, done.stderr
    folder = installed.work / "results/job"
    assert (folder / "report/index.html").exists()
    sql = "SELECT algorithm, avg(total_power) AS power FROM results GROUP BY ALL"
    answer = json.loads(installed.run("mebp", "query", folder, sql, "--format", "json").stdout)
    powers = {row["algorithm"]: row["power"] for row in answer}
    assert len(powers) == 7 and powers["optimal"] <= powers["expand.py:improve"] < powers["bip"]

    ours = tmp_path / "ours"
    assert mebp("run", installed.work / "job.toml", "--out", ours, "--no-report").status == 0
    assert_same_rows(folder, ours)
