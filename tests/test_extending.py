"""What docs/architecture.md promises: new code, and one declaration of it, is all that it takes."""

import shutil
from pathlib import Path

import pandas as pd
import pytest

from mebp.algorithms.catalogue import BUILT_INS
from tests.processes import Processes

ROOT = Path(__file__).parents[1]
CODE = {
    "algorithms/toy.py": (
        "from mebp.problem.solution import Solution\n"
        "def star(instance, hub=0):\n"
        "    parent = [-1] + [0 if w == hub else hub for w in range(1, instance.nodes)]\n"
        "    return Solution.from_parents(instance, parent)\n"
    ),
    "problem/layouts.py": (
        "def line(stream, nodes, step):\n    return np.outer(np.arange(nodes), [step, 0])\n"
    ),
}
DECLARATIONS = {
    "algorithms/catalogue.py": (
        "_DECLARED = [",
        'BuiltIn("toy:star", 7, parameters=(Parameter("hub", int, 0, least=0),), max_nodes=9),',
    ),
    "problem/axes.py": (
        "list[Parameter]] = {",
        '"line": [Parameter("step", float, 1.0, above=0)],',
    ),
}
EXPERIMENT = """
algorithms = ["star", "star(hub=2)+bus"]
instances = [{layout = ["line", "uniform"], nodes = 5, step = [1, 3], count = 2}]
"""
MISTAKES = """
import pipeline
for name, block in [("star(hub=-1)", {}), ("star", {"nodes": 10}), ("star", {"step": 0})]:
    try:
        pipeline.estimate({"algorithms": name, "instances": {"layout": "line", "nodes": 5} | block})
    except ValueError as error:
        print(error)
"""


@pytest.fixture(scope="module")
def python(tmp_path_factory):
    """Runs Python in a copy of the source that has a toy algorithm and a toy layout."""
    home = tmp_path_factory.mktemp("extended")
    for package in ("mebp", "pipeline", "reports"):
        shutil.copytree(ROOT / package, home / package)
    for name, code in CODE.items():
        with (home / "mebp" / name).open("a") as file:
            file.write(code)
    for name, (opening, declaration) in DECLARATIONS.items():
        path = home / "mebp" / name
        path.write_text(path.read_text().replace(opening, opening + declaration))
    (home / "toy.toml").write_text(EXPERIMENT)

    def run(*arguments):
        process = Processes(home).start("python", *arguments, env={"PYTHONPATH": str(home)})
        assert process.wait(200) == 0, process.output
        return process.output

    run.home = home
    return run


def test_they_go_through_a_run_to_a_report(python):
    python("-m", "pipeline", "run", "toy.toml", "--workers", "1")
    rows = pd.read_parquet(python.home / "results/toy/results").query("algorithm == 'star'")
    assert set(rows.algorithm_version) == {"1.7"} and rows.step.isna().sum() == 2
    assert rows.groupby("step").total_power.mean().to_dict() == {1: 16, 3: 144}
    summary = pd.read_csv(python.home / "results/toy/report/tables/summary.csv")
    power = summary.query("metric == 'relative_power' and step == 3").set_index("algorithm")["mean"]
    assert power.to_dict() == {"bip": 100, "star": 400, "star(hub=2)+bus": 200}
    assert "line, 5 nodes, step 3" in (python.home / "results/toy/report/index.html").read_text()


def test_they_are_offered_and_checked(python):
    assert "star" in python("-m", "pipeline", "solve", "--help")
    said = python("-c", f"import mebp; print(mebp.__all__)\n{MISTAKES}")
    for part in ("'star'", "hub is a whole number from 0", "at most 9 nodes", "step: it must be"):
        assert part in said


def test_type_checkers_are_shown_every_built_in():
    shown = (ROOT / "mebp/algorithms/catalogue.py").read_text()
    assert all(f"import {name} as {name}" in shown for name in BUILT_INS)
