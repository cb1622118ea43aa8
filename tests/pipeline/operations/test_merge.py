import shutil
from pathlib import Path

import pandas as pd
import pytest

import pipeline
from tests.rows import assert_same_rows, files_in, rows_of


def rewrite(folder, **columns):
    path = folder / "results/part-00001.parquet"
    rows = pd.read_parquet(path)
    for name, value in columns.items():
        rows.loc[rows.algorithm == "bus", name] = value
    rows.to_parquet(path)


def test_overlapping_folders_unite_into_one_that_can_go_on(run, small, mebp):
    Path("a.csv").write_text("x,y\n0,0\n1,1\n")
    blocks = [{"nodes": 50, "count": 15}, {"files": "a.csv"}]
    other = run({"instances": blocks}, "other").folder
    status, out, _ = mebp("merge", small, other, other, "--out", "all")
    assert status == 0 and "Added 104 rows to all, and dropped 104 duplicates" in out

    both = {"instances": [*blocks, {"nodes": 20, "count": 10}]}
    assert_same_rows(Path("all"), run(both, "whole").folder)
    assert (pipeline.status("all").remaining, len(pipeline.query("all", "FROM runs"))) == (0, 2)
    assert len(list(Path("all/networks").iterdir())) == 1
    assert run(both, "all").computed == 0

    assert pipeline.merge([small, "all"], small).added == 24
    assert_same_rows(small, Path("all"))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"total_power": 0.5}, "conflict on 20 results, such as bus on uniform-20"),
        ({"rounds": 9}, "conflict on 20 results"),
        ({"algorithm_version": "1.2"}, "different versions of bus"),
    ],
)
def test_conflicts_are_refused_with_nothing_written(small, _small, change, message):
    rewrite(small, **change)
    before = files_in(small / "results")
    for out in (Path("all"), small):
        with pytest.raises(ValueError, match=message):
            pipeline.merge([_small, small], out)
    assert not Path("all").exists() and files_in(small / "results") == before


def test_timings_and_unproven_trees_are_no_conflict(small, _small):
    rewrite(small, seconds=9.0, total_power=99.0, proven=False)
    assert pipeline.merge([small, _small], "all").duplicates == 80
    assert rows_of(Path("all")).total_power.max() < 99


def test_a_proven_optimum_is_never_dropped_for_an_unproven_one(small):
    proven = shutil.copytree(small, Path("proven"))
    rewrite(proven, proven=True)
    rewrite(small, proven=False)
    with pytest.raises(ValueError, match="into a new folder"):
        pipeline.merge([proven], small)
