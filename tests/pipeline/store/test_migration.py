"""`format-1` and `format-2` were written by those releases. Never write them again: add another."""

import json
import shutil
from pathlib import Path

import duckdb
import pandas as pd
import pyarrow.parquet as pq
import pytest

import pipeline
from pipeline.store import migration
from pipeline.store.folder import DETAILS
from tests.rows import files_in

FORMAT_1 = Path(__file__).with_name("format-1")
FORMAT_2 = FORMAT_1.with_name("format-2")
LAYOUTS = ["uniform", "disc", "clusters", "grid", "corridor", "cube"]
STORED = {"algorithms": "bus", "instances": {"layout": LAYOUTS, "nodes": 12, "count": 1}}


@pytest.fixture
def old():
    """With its rows in three files, as in a large folder."""
    folder = Path(shutil.copytree(FORMAT_1, "old"))
    rows = pq.read_table(folder / "results")
    for part in range(3):
        pq.write_table(rows.slice(9 * part, 9), folder / f"results/part-0000{part + 1}.parquet")
    return folder


def assert_plain_readers_are_right(folder):
    expected = pd.read_parquet(FORMAT_1 / "results")
    with duckdb.connect() as db:
        from_duckdb = db.sql(f"FROM '{folder}/results/*.parquet'").to_arrow_table().to_pandas()
    for rows in (pd.read_parquet(folder / "results"), from_duckdb):
        pd.testing.assert_frame_equal(rows[expected.columns].head(27), expected)
        assert "repeat" not in rows or (rows.repeat.head(27) == 0).all()


def test_reading_changes_nothing(old, mebp):
    before = files_in(old)
    rows = pipeline.query(old, "FROM results")
    assert len(rows) == 27 and set(rows.repeat) == {0} and rows.peak_bytes.isna().all()
    assert pipeline.query(old, "FROM traces").empty and pipeline.status(old).done == 27
    assert mebp("report", old, "--figure", "power", "--out", "report").status == 0
    assert len(pipeline.replay(old, rows.instance_id[0]).trees) > 1
    assert pipeline.merge([old], "new").added == 27
    assert files_in(old) == before


@pytest.mark.parametrize("writes", range(5))
def test_a_migration_may_be_killed_at_any_write(old, run, monkeypatch, writes):
    write, left = migration.write_table, iter(range(writes))

    def write_or_die(*arguments):
        if next(left, None) is None:
            raise KeyboardInterrupt
        write(*arguments)

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(migration, "write_table", write_or_die)
        run(STORED, old)
    assert json.loads((old / "mebp.json").read_text())["format"] == 3
    assert_plain_readers_are_right(old)
    assert (pipeline.status(old).done, pipeline.status(old).failed) == (27, 1)
    assert run(STORED, old).computed == 0
    assert_plain_readers_are_right(old)
    assert "repeat" in pd.read_parquet(old / "results")


def test_format_2_opens_whole_and_migrates_with_nothing_recomputed(run, mebp):
    folder = Path(shutil.copytree(FORMAT_2, "old"))
    stored = {name: pd.read_parquet(folder / name) for name in ("results", *DETAILS)}
    before = files_in(folder)
    for name, expected in stored.items():
        assert len(pipeline.query(folder, f"FROM {name}")) == len(expected) > 0
    assert mebp("report", folder, "--out", "report").status == 0 and files_in(folder) == before
    derived = pipeline.query(folder, "FROM results JOIN algorithms USING (algorithm)")
    bip = derived.instance_id.map(
        derived.query("algorithm == 'bip'").set_index("instance_id").seconds
    )
    assert derived.kind.notna().all() and derived.cpu_seconds.isna().all()
    assert (
        derived.total_seconds.tolist()
        == (derived.seconds + bip * (derived.kind == "search")).tolist()
    )

    assert run(FORMAT_2.with_name("format-2-experiment") / "stored.toml", folder).computed == 0
    for name, expected in stored.items():
        pd.testing.assert_frame_equal(pd.read_parquet(folder / name)[expected.columns], expected)
    assert sorted(pd.read_parquet(folder / "results").total_seconds) == sorted(
        derived.total_seconds
    )
    assert not (folder / "damaged").exists() and not (folder / "stale").exists()


def test_a_folder_that_holds_a_file_as_a_plane_goes_on_with_it(run):
    """The first release read it so. Later ones guess that it is degrees."""
    block = {"files": FORMAT_1.parents[2] / "mebp/files/cases/plane-coordinates.json"}
    with pytest.warns(UserWarning):
        run({"instances": block | {"columns": "x=2,y=3"}})
    with pytest.warns(UserWarning, match="holds it as read with --columns x=2,y=3"):
        assert run({"instances": block}).computed == 0


def test_a_merge_migrates_its_target(old, small):
    assert pipeline.merge([small], old).added == 80
    assert_plain_readers_are_right(old)
    assert pd.read_parquet(old / "results").peak_bytes.count() == 80


def test_a_plugin_keeps_its_version(old, run):
    [stored] = old.glob("plugins/*")
    for module in json.loads(stored.read_text())["modules"].values():
        Path(module["path"]).write_text(module["source"])
    name = next(name for name in pipeline.status(old).algorithms if ":" in name)
    assert pipeline.estimate(STORED | {"algorithms": name}, old).stale_rows == 0
    assert run(STORED | {"algorithms": name}, "new").failed <= 1
    assert [path.name for path in Path("new/plugins").iterdir()] == [stored.name]
