import json
import shutil
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest

import mebp
import pipeline
from mebp.algorithms.catalogue import BUILT_INS
from mebp.problem.axes import LAYOUTS
from mebp.problem.layouts import generate
from pipeline.operations import run as running
from pipeline.store.database import open_database
from pipeline.store.folder import Folder
from tests.rows import assert_same_rows, files_in, rows_of

MINE = """
from pathlib import Path
def improve(instance, start):
    if Path({flag!r}).exists() and instance.points[0, 0] < 0.5:
        raise RuntimeError("not today")
    return start
"""


def test_rows_are_what_the_library_gives(run):
    block = {"layout": list(LAYOUTS), "nodes": [1, 40], "alpha": [2, 3.5], "count": 2}
    block["source"] = ["random", "corner"]
    done = run({"seed": 7, "algorithms": ["bus", "spt+sweep"], "instances": [block]})
    rows = rows_of(done.folder)
    assert len(rows) == done.computed == 6 * 2 * 2 * 2 * 2 * 3
    for row in rows.itertuples():
        points = generate(row.layout, row.nodes, 7, row.replicate, row.source)
        instance = mebp.Instance.from_points(points, row.alpha)
        bip = mebp.bip(instance)
        tree = {
            "bip": bip,
            "bus": mebp.bus(instance, bip),
            "spt+sweep": mebp.sweep(instance, mebp.spt(instance)),
        }[row.algorithm]
        for column in ("total_power", "arc_exchanges", "node_checks", "rounds"):
            assert getattr(row, column) == getattr(tree, column)
        ratio = tree.total_power / bip.total_power if row.nodes > 1 else 1
        assert row.relative_power == pytest.approx(100 * ratio, rel=1e-14)
    assert rows.groupby("layout").aspect.count().to_dict()["corridor"] == rows.aspect.count() == 48


def test_a_grown_experiment_computes_only_what_is_missing(run, small):
    before = pd.read_parquet(small / "results")
    grown = {
        "algorithms": ["mst", "bus", "sweep", "sweep_critical"],
        "instances": [{"nodes": [30.0, 50], "alpha": 2.0, "count": 15}, {"nodes": 20, "count": 10}],
    }
    done = run(grown, small)
    assert (done.reused, done.computed, done.failed) == (80, 40 * 5 - 80, 0)
    assert len(pd.read_parquet(small / "results").merge(before)) == 80  # timings and all
    assert_same_rows(small, run(grown, "afresh").folder)
    assert len(list((small / "results").iterdir())) == 1


def test_a_finished_experiment_needs_no_cluster(small, small_experiment):
    done = pipeline.run(small_experiment, small, scheduler="never-read.json", report=False)
    assert (done.computed, done.reused) == (0, 80)


def test_each_run_is_on_record(small):
    [run] = pipeline.query(small, "FROM runs").itertuples()
    assert (run.name, run.outcome, run.rows, run.workers) == ("small", "done", 80, 1)
    assert run.started < run.finished and list(run.hosts) == [run.client]
    assert {"mebp", "numba", "python"} <= set(json.loads(run.versions))
    assert json.loads(run.experiment)["instances"] == [{"nodes": [20, 50], "count": 10}]


def test_a_new_version_of_a_built_in_is_never_mixed_in(run, small, small_experiment, monkeypatch):
    monkeypatch.setitem(BUILT_INS, "bus", replace(BUILT_INS["bus"], version=2))
    with pytest.raises(ValueError, match=r"stale.*20 rows of bus\. Add --recompute"):
        run(small_experiment, small)
    assert run(small_experiment, small, recompute=True).computed == 20
    assert set(rows_of(small).query("algorithm == 'bus'").algorithm_version) == {"1.2"}
    assert set(pd.read_parquet(small / "stale").algorithm_version) == {"1.1"}


def test_failures_are_retried_and_an_edit_makes_rows_stale(run, small, small_experiment, tmp_path):
    flag = tmp_path / "flag"
    flag.touch()
    Path("mine.py").write_text(MINE.format(flag=str(flag)))
    experiment = small_experiment | {"algorithms": ["bus", "mine.py:improve"]}
    done = run(experiment, small)
    failures = pipeline.query(small, "FROM failures")
    assert 0 < done.failed == len(failures) == 20 - done.computed < 20
    assert set(failures.message) == {"RuntimeError: not today (mine.py, line 5)"}
    assert (pipeline.status(small).failed, pipeline.status(small).remaining) == (done.failed, 0)

    flag.unlink()
    assert run(experiment, small).computed == done.failed
    assert pipeline.query(small, "FROM failures").empty

    Path("mine.py").write_text("def improve(instance, start): return start.parent")
    assert pipeline.estimate(experiment, small).stale_rows == 20
    with pytest.raises(ValueError, match=r"20 rows of mine\.py:improve"):
        run(experiment, small)
    # The old code's rows go, even if the experiment now names it otherwise.
    experiment["algorithms"] = ["mine.py:improve+bus"]
    assert run(experiment, small, recompute=True).computed == 20
    assert "mine.py:improve" not in set(rows_of(small).algorithm) and len(rows_of(small)) == 100


def test_rows_beyond_the_experiment_are_mentioned_and_can_be_left_out(run, small, capfd):
    Path("a.csv").write_text("x,y\n0,0\n1,1\n")
    run({"algorithms": "bus", "instances": [{"nodes": 20, "count": 4}, {"files": "a.csv"}]}, small)
    said = capfd.readouterr().err
    assert "a.csv: 2 nodes; 2D positions from x, y" in said and "also have 72 rows" in said
    with open_database(Folder(small), where="nodes = 20", planned=True) as db:
        assert db.sql("SELECT count(*) FROM results").fetchall() == [(8,)]


def test_a_package_beside_the_experiment_is_sent_whole(run):
    Path("study/lab").mkdir(parents=True)
    Path("study/lab/__init__.py").write_text("")
    Path("study/lab/moves.py").write_text("from mebp import bus as move")
    Path("study/lab/search.py").write_text(
        "from .moves import move\ndef go(i, s): return move(i, s)"
    )
    Path("study/e.toml").write_text("algorithms=['bus','lab.search:go']\n[[instances]]\nnodes=30")
    power = rows_of(run("study/e.toml").folder).groupby("algorithm").total_power.sum()
    assert power["lab.search:go"] == power["bus"] < power["bip"]


def test_networks_travel_to_workers_and_stay_with_the_results(run):
    Path("sites").mkdir()
    Path("sites/a.csv").write_text("id,x,y\n007,0,0\nb,2,0\nc,3,1\nd,-4,0\n")
    Path("sites/m.csv").write_text("node,007,b,c\n007,-,5,-\nb,6,-,2.5\nc,-,3,-\n")
    block = {"files": "sites/*.csv", "alpha": [2, 4], "source": ["007", "b"]}
    folder = run({"algorithms": ["bus", "optimal"], "instances": [block]}).folder
    shutil.rmtree("sites")
    rows = rows_of(folder).query("source == '007' and algorithm == 'optimal'")
    assert sorted(rows.total_power) == [7.5, 16, 256] and rows.proven.all()
    for instance_id in rows.instance_id[:2]:
        replay = pipeline.replay(folder, instance_id)
        assert replay.instance.ids[0] == "007" and len(replay.trees) == 3 and not replay.mismatches


def test_the_solver_out_of_time_stores_a_bound_and_no_proof(run):
    experiment = {"algorithms": ["optimal", "optimal(time_limit=3)"], "timeout": 2}
    folder = run(experiment | {"instances": {"nodes": 100, "count": 1}}).folder
    bip, best, _ = rows_of(folder).itertuples()
    longer = pipeline.query(folder, "FROM results WHERE algorithm LIKE '%limit%'")
    assert longer.proven[0] or longer.seconds[0] > 2.9  # it may not give up sooner
    assert best.proven is False and 0 <= best.lower_bound < best.total_power <= bip.total_power


def test_code_that_changed_under_a_notebook_is_refused(run, small_experiment, monkeypatch):
    monkeypatch.setitem(running.LOADED, "mebp source", "before a git pull")
    with pytest.raises(ValueError, match="Restart Python"):
        run(small_experiment)


@pytest.mark.parametrize("inside", ["notes.txt", "results/theirs.parquet"])
def test_a_folder_that_holds_something_else_is_left_alone(run, small_experiment, inside):
    Path("out", inside).parent.mkdir(parents=True)
    Path("out", inside).write_text("precious")
    before = files_in(Path("out"))
    with pytest.raises(ValueError, match="something other"):
        run(small_experiment)
    assert files_in(Path("out")) == before


def test_an_estimate_counts_what_is_done_and_writes_nothing(small, tmp_path):
    before = files_in(tmp_path)
    grown = {"instances": [{"nodes": [20, 50], "count": 1000}, {"nodes": 10**6, "count": 1}]}
    estimate = pipeline.estimate(grown, small)
    assert (estimate.instances, estimate.instances_done, estimate.rows_done) == (2001, 20, 80)
    assert estimate.core_hours > 0 and estimate.disk_bytes > 2000 * 4 * 8
    assert files_in(tmp_path) == before


def test_random_built_ins_repeat_and_keep_to_a_budget(run):
    names = ["less", "anneal(effort=0.01)", "ilo(budget=0.02)"]
    done = run({"algorithms": names, "repeats": 3, "instances": {"nodes": 150, "count": 1}})
    rows = rows_of(done.folder)
    assert rows.groupby("algorithm").size().tolist() == [3, 1, 3, 1]
    assert rows.query("algorithm.str.startswith('anneal')").total_power.nunique() > 1
    assert set(rows.algorithm[rows.arc_exchanges.isna()]) == set(names[1:])
    assert set(pipeline.query(done.folder, "FROM trees").algorithm) == {names[2]}
    traces = pipeline.query(done.folder, "FROM traces WHERE algorithm LIKE 'ilo%'")
    assert sorted(traces.groupby("repeat").total_power.min()) == sorted(
        rows.query("algorithm == @names[2]").total_power
    )
    replay = pipeline.replay(done.folder, rows.instance_id[0], repeat=2)
    assert len(replay.trees) == 4 and not replay.mismatches
