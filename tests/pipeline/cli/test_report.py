from pathlib import Path

import pandas as pd
import pytest


def test_where_narrows_a_report_that_can_be_written_again(mebp, small):
    status, out, _ = mebp("report", small, "--where", "nodes = 50 AND rounds < 99", "--out", "part")
    assert (status, out) == (0, "part/index.html\n")
    assert set(pd.read_csv("part/tables/comparisons.csv").nodes) == {50}
    assert "picks rows by their outcome" in Path("part/index.html").read_text()
    assert mebp("report", small, "--out", "part", "--figure", "power").status == 0
    assert not (small / "report").exists()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--where", "node = 50"], "Cannot use the condition"),
        (["--where", "nodes = 51"], "No result meets"),
        (["--where", "true; COPY results TO 'x.csv'"], "Cannot use the condition"),
        (["--figure", "powr"], "Did you mean 'power'"),
        (["--out", "site"], "something other than a report"),
    ],
)
def test_bad_input_is_refused(refused, small, arguments, message):
    Path("site").mkdir()
    Path("site/index.html").write_text("mine")
    assert message in refused("report", small, *arguments)
    assert Path("site/index.html").read_text() == "mine" and not Path("x.csv").exists()
