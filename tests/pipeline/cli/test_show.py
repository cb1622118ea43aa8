from pathlib import Path

import pandas as pd

import pipeline
from mebp import read_network
from mebp.problem.layouts import generate


def an_id(folder):
    return pipeline.query(folder, "FROM results WHERE nodes = 20 AND replicate = 3").instance_id[0]


def test_it_confirms_draws_and_exports(mebp, small):
    status, out, _ = mebp("show", small, an_id(small), "--points", "points.csv")
    assert status == 0 and out.count("confirmed") == 4
    assert (small / "show" / f"{an_id(small)}.png").read_bytes().startswith(b"\x89PNG")
    assert (read_network("points.csv").points == generate("uniform", 20, 1, 3)).all()


def test_a_wrong_stored_power_is_not_confirmed(mebp, small):
    path = small / "results/part-00001.parquet"
    rows = pd.read_parquet(path)
    rows.loc[rows.algorithm == "bus", "total_power"] *= 1.000001
    rows.to_parquet(path)
    status, out, _ = mebp("show", small, an_id(small), "--plot", "trees.pdf")
    assert status == 1 and out.count("confirmed") == 3 and "DIFFERS" in out


def test_an_unknown_id_is_only_text(refused, small):
    assert "such as uniform-20-" in refused("show", small, "' OR 1=1 --")


def test_a_folders_code_runs_only_when_asked(mebp, run, small_experiment, tmp_path):
    trace = tmp_path / "ran"
    Path("mine.py").write_text(
        f"open({str(trace)!r}, 'w')\ndef same(instance, start): return start"
    )
    folder = run(small_experiment | {"algorithms": "mine.py:same+bus"}).folder
    trace.unlink()
    assert "add --run-code" in mebp("show", folder, an_id(folder)).out
    for command in (
        ["report", folder, "--figure", "example"],
        ["status", folder],
        ["merge", folder, "--out", "all"],
    ):
        assert mebp(*command).status == 0
    assert not trace.exists()
    Path("mine.py").unlink()
    assert mebp("show", "all", an_id(folder), "--run-code").out.count("confirmed") == 2
    assert trace.exists()
