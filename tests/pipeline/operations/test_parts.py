"""Sweeps in parts: blocks with their own algorithms, --set, --only, --shard and drop."""

import shutil
from pathlib import Path

import pandas as pd
import pytest

import pipeline
from mebp.errors import InputWarning
from pipeline.store import repairing
from tests.rows import assert_same_rows, files_in, rows_of

SWEEP = """
algorithms = ["bus", "shrink", "shrink(r=3)"]
[[instances]]
nodes = [8, 9]
count = 5
algorithms = ["bus", "mst"]
timeout = 60
[[instances]]
nodes = 30
count = 4
[[instances]]
files = "*.csv"
"""
ANYTIME = {
    "algorithms": "ilo",
    "budget_per_node": 0.001,
    "instances": {"nodes": [10, 20], "count": 1},
}


@pytest.fixture(autouse=True)
def sweep():
    for name in "ab":
        Path(f"{name}.csv").write_text(f"x,y\n0,0\n1,{ord(name)}\n2,5\n")
    Path("e.toml").write_text(SWEEP)


@pytest.fixture
def command(mebp, client):
    return lambda *more: mebp(
        "run", "e.toml", "--no-report", "--scheduler", client.scheduler.address, *more
    )


def counts(folder="out"):
    return rows_of(Path(folder)).algorithm.value_counts().to_dict()


def test_a_block_has_its_own_algorithms_and_timeout(run):
    run("e.toml")
    assert counts() == {"bip": 16, "bus": 16, "mst": 10, "shrink": 6, "shrink(r=3)": 6}
    timeouts = pipeline.query("out", "SELECT DISTINCT nodes FROM planned WHERE timeout = 60")
    assert set(timeouts.nodes) == {8, 9} and pipeline.status("out").remaining == 0
    overall = pipeline.table("out", "overall").set_index(["algorithm", "baseline"]).networks
    assert (overall["bus", "mst"], overall["shrink", "bus"]) == (10, 6)
    assert ("shrink", "mst") not in overall and pipeline.table("out", "incomplete").empty


def test_shards_merge_into_the_whole_and_status_says_which_lack(run, mebp):
    run("e.toml", "whole")
    parts = [run("e.toml", None, shard=(number, 3)) for number in (1, 2, 3)]
    assert [part.folder.name for part in parts] == [f"e-shard-{n}-of-3" for n in (1, 2, 3)]
    assert sorted(counts(part.folder)["bip"] for part in parts) == [5, 5, 6]
    assert pipeline.merge([parts[0].folder, parts[2].folder], "all").duplicates == 0
    assert "lacks 1 shard: 2/3" in mebp("status", "all").out
    assert pipeline.merge([parts[1].folder], "all").duplicates == 0
    assert_same_rows(Path("all"), Path("whole"))
    assert ": complete" in mebp("status", "all").out and run("e.toml", "all").computed == 0


def test_merging_shards_of_different_experiments_warns(run):
    experiments = ({"seed": seed, "instances": {"nodes": 8, "count": 2}} for seed in (1, 2))
    parts = [run(each, f"s{n}", shard=(n, 2)).folder for n, each in enumerate(experiments, 1)]
    with pytest.warns(InputWarning, match="shards of different experiments"):
        pipeline.merge(parts, "all")


def test_a_condition_on_all_destinations_is_told_what_to_write(small, refused):
    assert "destinations IS NULL" in refused("report", small, "--where", "destinations = 'all'")


def test_only_computes_a_family_and_leaves_the_plan_whole(run):
    run("e.toml", only=["shrink"])
    assert counts() == {"bip": 16, "shrink": 6, "shrink(r=3)": 6}
    assert pipeline.status("out").remaining == 26 == run("e.toml").computed


def test_set_overrides_the_top_and_every_block_that_takes_the_key(command):
    assert (
        command("--set", "count=1", "--set", "algorithms=[sweep]", "--set", "name=trial").status
        == 0
    )
    assert counts("results/trial") == {"bip": 5, "sweep": 5}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--set", "cout=5"], "Did you mean 'count'"),
        (["--set", "count"], "KEY=VALUE"),
        (["--set", "count=0"], "with --set"),
        (["--only", "shrnk"], "Did you mean 'shrink'"),
        (["--shard", "0/8"], "Parts count from 1"),
        (["--out", "s3://bucket/x"], "s3://bucket/x is a URL"),
    ],
)
def test_bad_flags_are_refused_before_anything_is_written(refused, arguments, message):
    before = set(Path().iterdir())
    assert message in refused("run", "e.toml", *arguments) and set(Path().iterdir()) == before


def test_a_budget_grows_with_the_size_under_one_name(run):
    run(ANYTIME)
    rows = pipeline.query("out", "FROM results WHERE algorithm <> 'bip'")
    assert set(rows.algorithm) == {"ilo(budget_per_node=0.001)"}
    assert (rows.seconds >= 0.001 * rows.nodes).all()


def test_drop_moves_a_family_and_takes_it_out_of_the_plan(run, mebp, refused):
    run("e.toml")
    said = mebp("drop", "out", "--algorithm", "shrink").out
    assert "6 rows of shrink and 6 rows of shrink(r=3)" in said
    assert set(counts()) == set(pipeline.status("out").algorithms) == {"bip", "bus", "mst"}
    assert len(pd.read_parquet("out/stale")) == 12
    assert pipeline.drop("out", where="nodes = 8").rows == {"bip": 5, "bus": 5, "mst": 5}
    assert pipeline.status("out").remaining == 15
    before = files_in(Path("out/results"))
    assert "Did you mean 'bus'" in refused("drop", "out", "--algorithm", "buss")
    assert "bip cannot be dropped" in refused("drop", "out", "--algorithm", "bip")
    assert "No row meets" in refused("drop", "out", "--where", "nodes = 7")
    assert "only read" in refused("drop", "out", "--where", "true; DROP TABLE x")
    assert files_in(Path("out/results")) == before


@pytest.mark.parametrize("writes", range(8))
def test_drop_may_be_killed_at_any_write(run, monkeypatch, writes):
    run(ANYTIME)
    write, left = repairing.write_table, iter(range(writes))

    def write_or_die(*arguments):
        if next(left, None) is None:
            raise KeyboardInterrupt
        write(*arguments)

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(repairing, "write_table", write_or_die)
        pipeline.drop("out", "ilo")
    aside = [pd.read_parquet(path) for path in Path("out/stale").glob("*.parquet")]
    assert (
        len(pd.concat([rows_of(Path("out")), *aside]).drop_duplicates(["instance_id", "algorithm"]))
        == 4
    )
    pipeline.drop("out", "ilo")
    assert counts() == {"bip": 2} and pd.read_parquet("out/trees").empty


@pytest.mark.parametrize("table", ["trees", "traces"])
def test_rows_that_lost_their_details_are_computed_again_and_not_merged(run, mebp, table):
    run(ANYTIME, "whole")
    run(ANYTIME)
    shutil.rmtree(f"out/{table}")
    assert "trees or traces of 2 rows are missing" in mebp("status", "out").out
    assert pipeline.merge(["out", "whole"], "all").incomplete == 2
    assert pipeline.query("all", f"FROM {table}").instance_id.nunique() == 2
    assert run(ANYTIME).computed == 2 and run(ANYTIME).computed == 0


def test_a_folder_that_lost_its_manifest_or_holds_only_litter_goes_on(
    small, small_experiment, run, refused
):
    (small / "mebp.json").unlink()
    assert "Run the experiment again to restore it" in refused("status", small)
    assert run(small_experiment, small).reused == 80 == pipeline.status(small).done
    Path("out").mkdir()
    Path("out/.DS_Store").touch()
    assert run(small_experiment).computed == 80


@pytest.mark.parametrize("name", ["part-00001 copy.parquet", "part-00002.parquet"])
def test_a_query_never_counts_a_copied_file_twice(small, refused, name):
    shutil.copy(small / "results/part-00001.parquet", small / "results" / name)
    assert "hold the same rows" in refused("query", small, "SELECT count(*) FROM results")
