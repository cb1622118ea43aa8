import json
import signal
import time
from pathlib import Path

import pandas as pd
import pytest

import pipeline
from tests.processes import wait_for
from tests.rows import files_in

SQL = """
    SELECT nodes, avg(relative_power) AS power, sum(rounds) AS rounds
    FROM results GROUP BY nodes ORDER BY nodes
"""


def test_every_format_gives_the_same_answer(mebp, small):
    expected = pd.read_parquet(small / "results").groupby("nodes").relative_power.mean().tolist()
    assert pipeline.query(small, SQL).power.tolist() == pytest.approx(expected)
    printed = json.loads(mebp("query", small, SQL, "--format", "json").out)
    assert [row["power"] for row in printed] == pytest.approx(expected)
    assert type(printed[0]["rounds"]) is int
    table = mebp("query", small, SQL).out.splitlines()
    assert [float(line.split()[1]) for line in table[2:]] == pytest.approx(expected)
    for name, read in (
        ("a.csv", pd.read_csv),
        ("a.JSON", pd.read_json),
        ("new/a.parquet", pd.read_parquet),
    ):
        assert mebp("query", small, SQL, "--out", name)[:2] == (0, "")
        assert read(name).power.tolist() == pytest.approx(expected)


def test_text_stays_text(mebp, small):
    sql = "SELECT '=1+1' AS \"@a\", -1 AS b, '[red]' || chr(27) AS c, 'nan'::DOUBLE AS b"
    assert mebp("query", small, sql, "--format", "csv").out == "'@a,b,c,b\n'=1+1,-1,[red]\x1b,nan\n"
    assert mebp("query", small, sql).out.splitlines()[2].split() == ["=1+1", "-1", "[red]", "nan"]
    [row] = json.loads(mebp("query", small, sql, "--format", "json").out)
    assert list(row.values()) == ["=1+1", -1, "[red]\x1b", None]


@pytest.mark.parametrize("format_", ["table", "csv", "json"])
@pytest.mark.parametrize(
    "sql",
    [
        "SELECT *, finished - started, now() FROM runs",
        "FROM failures",
        "FROM query('SELECT ''a'' AS text')",
        "DESCRIBE planned;",
        "SUMMARIZE results",
        "PIVOT results ON algorithm USING avg(rounds) GROUP BY nodes",
    ],
)
def test_any_reading_query_can_be_printed(mebp, small, sql, format_):
    status, out, err = mebp("query", small, sql, "--format", format_)
    assert (status, err) == (0, "") and out


def test_only_the_table_is_cut_short(mebp, small):
    assert "first 1,000 rows" in mebp("query", small, "FROM range(25000)").out
    assert len(mebp("query", small, "FROM range(25000)", "--format", "csv").out.split()) == 25001


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["SELEC 1"], "syntax error"),
        (["SELECT powr FROM results"], "powr"),
        (["FROM result"], "The tables are results"),
        (["SELECT layout::INT FROM results", "--out", "kept.csv"], "convert"),
        ([""], "one query"),
        (["COPY results TO 'small/plan.parquet'"], "one query"),
        (["COPY results TO 'x.csv'; SELECT 1"], "one query"),
        (["FROM results", "--format", "cvs"], "Did you mean 'csv'"),
        (["FROM results", "--out", "a.xlsx"], "must end in"),
        (["FROM results", "--out", "small/results/copy.parquet"], "would change"),
    ],
)
def test_a_bad_query_is_refused_and_changes_nothing(refused, small, tmp_path, arguments, message):
    Path("kept.csv").write_text("precious")
    before = files_in(tmp_path)
    assert message in refused("query", small, *arguments)
    assert files_in(tmp_path) == before


def test_a_wrong_folder_points_to_the_right_one(refused, small):
    assert "Did you mean small?" in refused("status", "small/results")
    assert "does not exist" in refused("status", "nowhere")


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_an_endless_query_can_be_stopped(processes, small, stop):
    endless = (
        "SELECT count(*) FROM range(1e9::INT) a, range(1e9::INT) b WHERE a.range * b.range = 7"
    )
    query = processes.start("mebp", "query", small, endless, "--out", "answer.csv")
    wait_for(Path(".answer.csv.tmp").exists)
    time.sleep(0.3)  # for it to get into DuckDB
    query.send_signal(stop)
    assert query.wait(30) == 130 and "Traceback" not in query.output
    assert not list(Path().glob("*answer*"))
