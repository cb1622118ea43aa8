"""What rows say of their time, their attempts and their origin, from real runs."""

import os
import socket
from pathlib import Path

import numpy as np
import pytest

import mebp
import pipeline
from pipeline.store.database import open_database
from pipeline.store.folder import Folder

MINE = """
import os, subprocess, sys, time
import numpy as np
import mebp

RNG = np.random.default_rng(5)
BUSY = "import time\\nwhile time.process_time() < 0.3: pass"

def wrapper(instance, start):
    mebp.record(indexed="spatial_index" in vars(instance))
    return mebp.bus(instance, start)

def builder(instance):
    mebp.record(indexed="spatial_index" in vars(instance))
    return mebp.mst(instance)

def hidden(*arguments):
    return arguments[0] and mebp.mst(arguments[0])

def delegates(instance, start):
    subprocess.run([sys.executable, "-c", BUSY], check=True)
    return start

def sleeps(instance, start):
    time.sleep(0.3)
    return start

def borderline(instance, start):
    time.sleep(600 * os.path.exists({slow!r}))
    return mebp.bus(instance, start)

def own_generator(instance, start):
    mebp.record(drawn=RNG.integers(1000))
    return start

def picky(instance, start):
    if instance.points[0, 0] < 0.5 and os.path.exists({slow!r}):
        raise ValueError("too hard")
    return mebp.less(instance, start)

def current_tree(instance, start):
    trees = [start.parent, mebp.bus(instance, start).parent]
    while True:
        yield from trees
"""
ONE = {"nodes": 20, "count": 1}


@pytest.fixture(autouse=True)
def slow(tmp_path):
    """While this file exists, `borderline` hangs."""
    Path("mine.py").write_text(MINE.format(slow=str(tmp_path / "slow")))
    return tmp_path / "slow"


def by_algorithm(sql, folder="out"):
    return pipeline.query(folder, sql).set_index("algorithm")


def test_a_search_is_charged_its_start_and_gets_its_index_free(run):
    names = ["bus", "mst+bus", "mine.py:wrapper", "mine.py:builder", "mine.py:hidden"]
    run({"algorithms": names, "instances": ONE})
    rows, kinds = by_algorithm("FROM results"), by_algorithm("FROM algorithms")
    assert set(kinds.query("kind == 'search' and start == 'bip'").index) == {
        "bus",
        "mine.py:wrapper",
    }
    assert kinds.kind["mine.py:hidden"] == "construction"
    expected = rows.seconds + rows.seconds["bip"] * (kinds.kind == "search")
    # A user's function runs in a process apart, which builds and times its start anew.
    assert rows.total_seconds["mine.py:wrapper"] > rows.seconds["mine.py:wrapper"]
    expected["mine.py:wrapper"] = rows.total_seconds["mine.py:wrapper"]
    assert rows.total_seconds.to_dict() == pytest.approx(expected.to_dict(), abs=2e-7)
    assert by_algorithm("FROM metrics").value.to_dict() == {
        "mine.py:wrapper": 1,
        "mine.py:builder": 0,
    }


def test_rows_describe_their_tree_and_their_origin(run):
    run({"algorithms": "less", "instances": {"nodes": 30, "count": 1}})
    row = by_algorithm("FROM gaps JOIN machines USING (machine) JOIN runs USING (run_id)").loc[
        "less"
    ]
    tree = pipeline.replay("out", row.instance_id).trees["less"]

    def hops(node):
        return 0 if tree.parent[node] < 0 else 1 + hops(tree.parent[node])

    assert row.transmitters == len(set(tree.parent) - {-1}) and row.max_power == tree.power.max()
    assert row.depth == max(map(hops, range(30)))
    assert (row.host, row.cores, row.attempts, row.gap) == (
        socket.gethostname(),
        os.cpu_count(),
        1,
        0,
    )
    bip = by_algorithm("FROM gaps").loc["bip"]
    assert bip.gap == pytest.approx(100 * (bip.total_power / tree.total_power - 1))


def test_processor_time_counts_children_and_shows_starving(run, capfd):
    programs = {"busy": {"command": ["sh", "-c", "echo tree -1 0; while :; do :; done"]}}
    names = ["mine.py:delegates", "mine.py:sleeps", "busy(budget=0.5)"]
    Path("two.csv").write_text("x,y\n0,0\n1,1\n")
    run(
        {
            "algorithms": names,
            "programs": programs,
            "timeout": 60,
            "instances": {"files": "two.csv"},
        }
    )
    cpu = by_algorithm("FROM results").cpu_seconds
    assert (
        cpu["mine.py:delegates"] >= 0.3 > 3 * cpu["mine.py:sleeps"]
        and cpu["busy(budget=0.5)"] > 0.03
    )
    assert "1 row of mine.py:sleeps had it" in capfd.readouterr().err


BORDERLINE = {"algorithms": ["mine.py:borderline"], "timeout": 0.5, "instances": ONE}


def test_a_retry_does_not_erase_a_timeout_until_redo(run, slow, capfd):
    slow.touch()
    assert run(BORDERLINE).failed == run(BORDERLINE).failed == 1
    slow.unlink()
    assert run(BORDERLINE).computed == 1 and "--redo" in capfd.readouterr().err
    assert by_algorithm("FROM results").attempts.to_dict() == {"bip": 1, "mine.py:borderline": 3}
    ranking = pipeline.table("out", "ranking").set_index("algorithm").loc["mine.py:borderline"]
    assert ranking.failed == 1 and ranking.seconds >= 0.5

    run(BORDERLINE, "lucky")
    pipeline.merge(["out"], "lucky")
    assert pipeline.query("lucky", "FROM results").attempts.max() == 3
    run(BORDERLINE, recompute="mine.py:borderline")
    assert set(by_algorithm("FROM results").attempts) == {1}


PICKY = {"algorithms": ["bus", "mine.py:picky"], "instances": {"nodes": 15, "count": 12}}


def test_neither_a_later_plan_nor_a_condition_hides_failures(run, slow):
    slow.touch()
    assert 0 < run(PICKY).failed < 12
    verdicts = pipeline.table("out", "overall")
    assert set(verdicts.networks) == {12}
    assert pipeline.table("out", "overall", where="replicate < 12").equals(verdicts)
    run(PICKY | {"algorithms": ["bus"]})
    assert pipeline.table("out", "overall").equals(verdicts)
    assert not pipeline.status("out").failed
    with open_database(Folder("out"), planned=True) as db:
        assert not db.sql("FROM failure_log").fetchall()


def test_dropping_a_failure_keeps_the_result_of_its_retry(run, slow):
    slow.touch()
    failed = run(PICKY).failed
    slow.unlink()
    assert run(PICKY).computed == failed > 0
    dropped = pipeline.drop("out", where="cause = 'error'")
    assert (dropped.rows, dropped.failures) == ({}, failed)


def test_without_retry_a_timeout_is_final_until_the_limit_changes(run, slow):
    final = BORDERLINE | {"retry": False}
    slow.touch()
    run(final)
    slow.unlink()
    again = run(final)
    assert (again.computed, again.failed) == (0, 1) and pipeline.estimate(
        final, "out"
    ).core_hours == 0
    assert run(final | {"timeout": 30}).computed == 1
    assert set(by_algorithm("FROM results").attempts) == {1}


def test_a_global_generator_and_an_idle_seed_are_pointed_out(run, capfd):
    np.savetxt("points.txt", np.eye(3))
    files = {"files": "points.txt", "columns": "x,y,z"}
    run({"algorithms": "mine.py:own_generator", "repeats": 2, "seed": 5, "instances": files})
    said = capfd.readouterr().err
    assert "'RNG'" in said and "same numbers" in said and "`rng`" in said
    assert "seed has no effect" in said


def test_checking_yielded_trees_adds_a_bounded_time(run, capfd):
    instances = {"nodes": 5000, "count": 1}
    done = run({"algorithms": "mine.py:current_tree", "budget": 0.5, "instances": instances})
    assert done.failed == 0 and "the rest of the checking counts" in capfd.readouterr().err


def test_every_listed_table_can_be_read_and_a_connection_takes_dataframes(small):
    with pipeline.connect(small) as db:
        tables = [name for (name,) in db.sql("SHOW TABLES").fetchall()]
        assert {"results", "gaps", "algorithms", "machines"} <= set(tables)
        manual = (Path(mebp.__file__).parents[1] / "docs/results.md").read_text()
        for name in tables:
            assert f"`{name}`" in manual and db.table(name).columns
        wanted = pipeline.table(small, "ranking", "nodes = 20")
        assert db.sql("SELECT count(*) FROM wanted").fetchall() == [(len(wanted),)] == [(4,)]
