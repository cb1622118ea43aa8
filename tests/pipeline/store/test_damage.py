"""Damage anywhere in any stored file is named, and the next run repairs it."""

import resource
import shutil
from pathlib import Path

import pandas as pd
import pytest

import pipeline
from mebp.tables.schema import RESULTS
from pipeline.store.atomic import write_table
from pipeline.store.checksums import DamagedFile
from pipeline.store.folder import Folder
from pipeline.store.inputs import read_code, read_network
from pipeline.store.reading import read_table, verify_table
from tests.rows import assert_same_rows, files_in

MINE = """
import mebp
def steps(instance, start):
    mebp.record(nodes=instance.nodes)
    yield start
"""
EXPERIMENT = "algorithms = ['bus', 'mine.py:steps(budget=60)']\n[[instances]]\nfiles = 'a.csv'"
FILES = [
    *(f"{name}/*" for name in ("results", "failures", "traces", "metrics", "trees")),
    *("plan.parquet", "runs.parquet", "mebp.json", "networks/*", "plugins/*"),
]


@pytest.fixture(scope="module")
def whole(run, tmp_path_factory):
    home = tmp_path_factory.mktemp("whole")
    (home / "mine.py").write_text(MINE)
    (home / "a.csv").write_text("x,y\n0,0\n1,1\n3,1\n")
    (home / "e.toml").write_text(EXPERIMENT)
    return run(home / "e.toml", home / "out").folder


def flipped(data, at, bit):
    return data[:at] + bytes([data[at] ^ 1 << bit]) + data[at + 1 :]


@pytest.mark.parametrize("name", FILES)
def test_every_flipped_byte_is_named_and_a_run_repairs_it(whole, run, mebp, name):
    folder = Folder(shutil.copytree(whole, Path("out")))
    [path] = folder.path.glob(name)
    read = {
        "mebp.json": folder.read_manifest,
        "networks/*": lambda: read_network(folder, path.name),
        "plugins/*": lambda: read_code(folder, path.stem),
    }.get(name, lambda: verify_table(path, RESULTS))
    data = path.read_bytes()
    with path.open("r+b", buffering=0) as file:
        for at in range(len(data)):
            for bit in range(8) if len(data) < 1000 else [at % 8]:
                file.seek(0)
                file.write(flipped(data, at, bit))
                with pytest.raises(DamagedFile, match=path.name):
                    read()

    status, out, err = mebp("status", "out")
    assert status and f"{path} is damaged" in out + err
    has_rows = path.parent.name in ("results", "traces", "metrics", "trees")
    assert run(whole.with_name("e.toml")).computed == 3 * has_rows
    assert mebp("status", "out").status == 0
    assert_same_rows(folder.path, whole)
    for table in ("traces", "metrics", "trees"):
        assert len(pipeline.query("out", f"FROM {table}")) == 1


def test_a_footer_of_format_1_is_never_believed_against_the_rows():
    """It has no checksum, so some flips pass. None of those may change an answer."""
    folder = Path(shutil.copytree(Path(__file__).with_name("format-1"), "old"))
    path = folder / "results/part-00001.parquet"
    data, rows = path.read_bytes(), read_table(path, "results")
    footer, named = len(data) - 8 - int.from_bytes(data[-8:-4], "little"), 0
    for at in range(footer, len(data), 7):
        path.write_bytes(flipped(data, at, at % 8))
        try:
            assert read_table(path, "results") == rows
        except DamagedFile:
            named += 1
    assert named > 100

    twelve, most = (12).to_bytes(8, "little"), max(rows["nodes"].to_pylist())
    assert most == 12 and twelve in data[footer:]
    path.write_bytes(data[:footer] + data[footer:].replace(twelve, (8).to_bytes(8, "little")))
    write_table(path.with_name("part-00002.parquet"), RESULTS.empty_table())
    expected = rows["nodes"].to_pylist().count(12)
    assert len(pipeline.query(folder, "FROM results WHERE nodes = 12")) == expected


def test_details_of_a_row_that_was_never_stored_are_hidden_and_then_set_aside(whole, run):
    folder = Path(shutil.copytree(whole, "out"))
    (folder / "results/part-00001.parquet").unlink()  # as after a kill between the two writes
    before = files_in(folder)
    assert pipeline.query(folder, "FROM trees").empty and files_in(folder) == before
    assert run(whole.with_name("e.toml")).computed == 3
    assert len(pd.read_parquet(folder / "trees")) == len(pipeline.query(folder, "FROM trees")) == 1


def test_a_low_limit_on_open_files_is_explained(processes):
    def limit():
        resource.setrlimit(resource.RLIMIT_NOFILE, (30, 30))

    client = processes.start("mebp", "run", "paper", "--workers", "2", preexec_fn=limit)
    assert client.wait(60) == 1 and "ulimit -n" in client.output
    assert "Traceback" not in client.output
