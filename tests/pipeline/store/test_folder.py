import json
import shutil
from pathlib import Path

import pandas as pd
import pytest

import pipeline
from pipeline.store import parts
from pipeline.store.folder import Folder
from pipeline.store.reading import read_table
from tests.rows import assert_same_rows, files_in, rows_of


def split_in_parts(folder, monkeypatch):
    rows = read_table(folder / "results/part-00001.parquet", "results")
    shutil.rmtree(folder / "results")
    monkeypatch.setattr(parts, "PART_ROWS", 30)
    for start in range(0, len(rows), 10):
        parts.PartWriter(folder / "results", "results").append(rows.slice(start, 10))
    return parts.parts_of(folder / "results")


def flip_a_bit(data):
    return data[:900] + bytes([data[900] ^ 1]) + data[901:]


def test_rows_fill_one_file_before_the_next(small, _small, monkeypatch):
    assert [len(pd.read_parquet(p)) for p in split_in_parts(small, monkeypatch)] == [30, 30, 20]
    assert_same_rows(small, _small)
    assert len(pipeline.query(small, "FROM results")) == 80


@pytest.mark.parametrize(
    ("which", "damage"), [(0, lambda data: data[:-9]), (1, flip_a_bit), (2, lambda data: b"")]
)
def test_a_damaged_file_is_named_and_recomputed(
    run, small, _small, small_experiment, monkeypatch, which, damage
):
    path = split_in_parts(small, monkeypatch)[which]
    lost = len(pd.read_parquet(path))
    path.write_bytes(damage(path.read_bytes()))
    with pytest.raises(ValueError, match=f"{path.name} is damaged.*Run the experiment again"):
        pipeline.query(small, "SELECT count(*) FROM results")
    status = pipeline.status(small)
    assert (status.damaged_files, status.remaining) == ([path], lost)
    assert run(small_experiment, small).computed == lost
    assert_same_rows(small, _small)
    assert len(list((small / "damaged").iterdir())) == 1


@pytest.mark.parametrize("name", ["plan.parquet", "runs.parquet", "failures/part-00001.parquet"])
def test_a_damaged_record_costs_no_result(run, small, small_experiment, name):
    (small / name).write_bytes(b"garbage")
    assert pipeline.status(small).damaged_files == [small / name]
    assert run(small_experiment, small).reused == pipeline.status(small).done == 80


def test_a_file_rewritten_by_pandas_still_counts(run, small, small_experiment, monkeypatch):
    path = split_in_parts(small, monkeypatch)[0]
    pd.read_parquet(path).iloc[5:, ::-1].to_parquet(path)
    assert run(small_experiment, small).computed == 5
    assert len(pipeline.query(small, "FROM results WHERE clusters IS NULL")) == 80


def test_a_folder_can_be_moved_to_any_name(small, monkeypatch):
    split_in_parts(small, monkeypatch)
    moved = small.rename(small.with_name("nodes=7 it's [a]* ?"))
    assert pipeline.query(
        moved, "SELECT DISTINCT nodes FROM results ORDER BY 1"
    ).nodes.tolist() == [20, 50]


def test_a_half_written_file_is_ignored_and_then_removed(run, small, small_experiment):
    unfinished = small / "results/.part-00002.parquet.tmp"
    unfinished.write_bytes(b"PAR1 half")
    assert len(rows_of(small)) == 80
    run(small_experiment, small)
    assert not unfinished.exists()


def test_a_newer_format_is_refused_by_every_command(small, refused):
    manifest = small / "mebp.json"
    manifest.write_text(json.dumps({"format": 4}))
    before = files_in(small)
    for command in (
        ["run", "paper", "--out", small],
        ["status", small],
        ["query", small, "FROM results"],
        ["report", small],
        ["show", small, "any"],
        ["merge", small, "--out", "all"],
    ):
        assert "format version 4, which is newer" in refused(*command)
    assert files_in(small) == before


def test_a_busy_folder_refuses_a_second_writer(run, small, small_experiment):
    with Folder(small).locked():
        assert pipeline.status(small).is_running
        with pytest.raises(ValueError, match=r"in use by another run \(process \d+ on"):
            run(small_experiment, small)
    assert not pipeline.status(small).is_running


def test_a_folder_of_format_1_opens_whole(run):
    """The fixture was written by the first release. Never write it again: add another."""
    folder = Path(shutil.copytree(Path(__file__).with_name("format-1"), "old"))
    status = pipeline.status(folder)
    assert (status.done, status.failed, status.remaining) == (27, 1, 0)
    for instance_id in pipeline.query(
        folder, "FROM results WHERE layout IN ('clusters', 'file')"
    ).instance_id.unique():
        replay = pipeline.replay(folder, instance_id, run_code=True)
        assert set(replay.trees) == set(replay.stored) and not replay.mismatches
    generated = {
        "layout": ["uniform", "disc", "clusters", "grid", "corridor", "cube"],
        "nodes": 12,
    }
    assert run({"algorithms": "bus", "instances": generated | {"count": 1}}, folder).computed == 0


def test_a_copied_file_is_named_and_not_counted_twice(small, refused):
    shutil.copy(small / "results/part-00001.parquet", small / "results/part (copy).parquet")
    for command in (["status", small], ["run", "paper", "--out", small]):
        assert "part (copy).parquet and small/results/part-00001.parquet" in refused(
            *command
        ).replace(f"{small.parent}/", "")
