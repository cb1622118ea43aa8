"""Large files: what is not used is not decoded, and what is too large is not parsed."""

import io
import re
import tracemalloc
import zipfile
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from mebp.files import limits
from mebp.files.formats import delimited

CASES = Path(__file__).with_name("cases")
NOTE = "n" * 30_000


@pytest.fixture
def little_memory():
    tracemalloc.start()
    yield
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 50 * 2**20


def test_an_unused_column_is_not_decoded(read, little_memory):
    assert read((CASES / "long-notes.parquet").read_bytes()).nodes == 100_000


@pytest.mark.parametrize(
    "storage",
    [
        {},
        {"use_dictionary": False},
        {"use_dictionary": False, "column_encoding": {"note": "DELTA_BYTE_ARRAY"}},
    ],
)
def test_parquets_decoded_text_counts_against_the_limit(read, refusal, storage):
    table = pa.table({"note": [NOTE] * 1500, "x": range(1500), "y": range(1500)})
    pq.write_table(table, file := io.BytesIO(), compression="zstd", **storage)
    assert read(file.getvalue()).nodes == 1500
    assert "larger than the limit" in refusal(file.getvalue(), columns="id=note")


def edited(sample, **parts):
    with (
        zipfile.ZipFile(CASES / sample) as old,
        zipfile.ZipFile(file := io.BytesIO(), "w") as new,
    ):
        for name in old.namelist():
            new.writestr(name, parts.get(Path(name).stem, str)(old.read(name).decode()))
    return file.getvalue()


def test_a_workbooks_shared_text_counts_against_the_limit(read, refusal, little_memory):
    row = '<row><c t="s"><v>3</v></c><c><v>{0}</v></c><c><v>{0}</v></c></row>'
    rows = "".join(map(row.format, range(2000)))
    book = edited(
        "uncomputed.xlsx",
        sheet1=lambda text: re.sub('<row r="2".*</row>', rows, text),
        sharedStrings=lambda text: re.sub(r"(<t>y</t></si><si><t>)", rf"\1{NOTE}", text),
    )
    assert read(book, columns="id=none").nodes == 2000
    assert "larger than the limit" in refusal(book)


def test_formulas_saved_as_zero_are_believed_only_if_they_were_computed(read, warning):
    computed = edited(
        "uncomputed.xlsx", workbook=lambda text: text.replace('OnLoad="1"', 'OnLoad="0"')
    )
    assert not read(computed).points[:, 1].any()
    partly = edited(
        "uncomputed.xlsx", sheet1=lambda text: text.replace("0</f><v>0", "0</f><v>1", 1)
    )
    assert "read as blank or 0" in warning(partly)


LONG = {
    "table": "x,y\n" + "1,2\n" * 9000,
    "bare table": "".join(f"{i} 1 2\n" for i in range(9000)),
    "links": "from,to,cost\n" + "".join(f"a{i},b{i},1\n" for i in range(3000)),
    "records": "[" + '{"x": 1, "y": 2},' * 9000,
    "pairs": "[" + "[1, 2]," * 9000,
    "tuples": "(1, 2)\n" * 9000,
    "ns-2": "$n(1) set X_ 1\n" * 9000,
    "BonnMotion": "0.0 1 2 5.0 3 4\n" * 9000,
    "TSPLIB": "DIMENSION: 9000\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n",
    "BRITE": "Nodes: ( 9000 )\n",
    "Inet": "9000 1\n" + "0 1 2\n" * 9000,
    "XML": "<graphml>" + "<node/>" * 9000,
    "GML": "graph [ ] ]" + " node [ id 1 ]" * 9000,
    "YAML": "- {x: 1, y: 2}\n]\n" + "- {x: 1, y: 2}\n" * 9000,
}


@pytest.fixture
def low_limits(monkeypatch):
    for module in limits, delimited:
        for name, limit in {
            "MAX_NODES": 5000,
            "MAX_ELEMENTS": 5000,
            "MAX_MATRIX_NODES": 50,
        }.items():
            if hasattr(module, name):
                monkeypatch.setattr(module, name, limit)
    monkeypatch.setattr(delimited, "_SAMPLE", 200)


@pytest.mark.parametrize("kind", LONG)
def test_a_file_over_a_limit_is_refused_before_its_faults_are_met(refusal, low_limits, kind):
    assert "than the limit of" in refusal(LONG[kind] + "- a: b c d e [\n")


@pytest.mark.parametrize("row", ["1,2\n\n", "1,2\n# note\n", "1,2\n,\n"])
def test_lines_without_a_node_do_not_count(read, low_limits, row):
    assert read("x,y\n" + row * 5000).nodes == 5000


def test_links_may_outnumber_the_limit_on_nodes(read, low_limits):
    assert read("from,to,cost\n" + "a,b,1\n" * 9000).nodes == 2
