"""Packed files, workbooks and MATLAB files; the limits on them; and formats that are not read."""

import bz2
import gzip
import io
import lzma
import pickle
import tarfile
import tracemalloc
import zipfile

import numpy as np
import openpyxl
import pytest
from scipy.io import savemat
from scipy.sparse import csc_array

CSV = b"id,x,y\n7,0,0\nb,3,4.5\n"
ROWS = [["id", "x", "y"], [7, 0, 0], ["b", 3, 4.5]]
KML = b"<kml><Placemark><Point><coordinates>7,46</coordinates></Point></Placemark></kml>"
POINTS = np.array([[0, 0], [3, 4.5], [7, 1], [2, 9], [5, 5]])


def zipped(files, method=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(file := io.BytesIO(), "w", method) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return file.getvalue()


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title.replace("_", " "))
        for row in rows:
            sheet.append(row)
    book.save(file := io.BytesIO())
    return file.getvalue()


def mat(compressed=False, **variables):
    savemat(file := io.BytesIO(), variables, do_compression=compressed)
    return file.getvalue()


@pytest.mark.parametrize(
    "pack",
    [
        gzip.compress,
        bz2.compress,
        lambda data: lzma.compress(data, preset=0),
        lambda data: zipped({"a/": "", "a/b.csv": data, "__MACOSX/a/._b.csv": "x"}),
        lambda data: zipped({"b.csv.gz": gzip.compress(data)}),
    ],
)
def test_packed_files(read, refusal, pack):
    assert read(pack(CSV)).digest == read(CSV).digest
    assert "damaged or cut short" in refusal(pack(CSV)[:-9])


def test_a_kmz_is_the_map_among_its_icons(read):
    assert read(zipped({"doc.kml": KML, "files/pin.png": "x"})).digest == read(KML).digest


@pytest.mark.parametrize(
    "rows",
    [
        [[None, "Masts"], [], *([None, *row] for row in ROWS)],
        [["id", "x", "y"], ["7", " 0", "0"], ["b", 3, "4,5"]],
        [[line] for line in CSV.decode().split()],
    ],
)
def test_a_sheet_is_read_like_its_csv(read, rows):
    assert read(workbook(Notes=[["by me"]], Empty=[], Masts=rows)).digest == read(CSV).digest


def test_several_sheets_need_a_choice(read, refusal):
    book = workbook(North_field=ROWS, South=ROWS[:2])
    assert "--sheet 'North field'  (2 nodes;" in refusal(book)
    assert [read(book, sheet=sheet).nodes for sheet in ("north field", "2")] == [2, 1]
    assert "Did you mean 'South'?" in refusal(book, sheet="Suoth")


def test_the_decimal_option_leaves_a_sheets_true_numbers_alone(read):
    assert read(workbook(A=[["x", "y"], [1.234, "2,5"]]), decimal="comma").points[0, 0] == 1.234


def test_a_formula_without_a_result_does_not_pass_for_no_link(warning):
    rows = [[None, "a", "b", "c"], ["a", 0, 1, "=1+1"], ["b", 1, 0, 2], ["c", 2, 2, 0]]
    assert "formulas without a saved result" in warning(workbook(A=rows))


@pytest.mark.parametrize(
    "variables",
    [
        {"xy": POINTS, "range": 50, "title": "farm", "gain": np.array([[1j, 2], [3, 4]])},
        {"xy": POINTS.T},
        {"X": POINTS[:, 0], "Y": POINTS[:, 1], "times": np.arange(9)},
        {"net": {"pos": POINTS, "name": "farm"}},
        {"S": np.array([*map(tuple, POINTS)], dtype=[("x", "O"), ("y", "O")])},
    ],
)
def test_matlab_positions(read, variables):
    assert np.array_equal(read(mat(compressed=True, **variables)).points, POINTS)


def test_several_matlab_arrays_need_a_key(read, refusal):
    content = mat(xy=POINTS, costs=csc_array([[0, 2.0], [0, 0]]))
    assert "--key costs  (2 nodes;" in refusal(content)
    assert read(content, key="costs").matrix.tolist() == [[0, 2], [np.inf, 0]]


def test_a_mat_file_that_would_crash_scipy_is_refused(refusal):
    content = mat(xy=POINTS).replace(b"\x09\0\0\0\x50\0\0\0", b"\x0e\0\0\0\x50\0\0\0")
    assert "parts do not fit together" in refusal(content)


def test_unpacking_stops_at_the_limit(refusal):
    packed = gzip.compress(bytes(2**20)) * 300
    tracemalloc.start()
    try:
        assert "unpacked, the file is larger than the limit" in refusal(packed)
        assert tracemalloc.get_traced_memory()[1] < 20 * 2**20
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize(
    "content", [zipped({"a": CSV * 500}), mat(True, a=np.zeros((90, 90))), workbook(A=ROWS)]
)
def test_every_packed_format_has_the_limit(refusal, monkeypatch, content):
    monkeypatch.setattr("mebp.files.limits.MAX_TEXT_BYTES", 5000)
    assert "unpacked, the file is larger than the limit" in refusal(content)


ENTITY = '<!DOCTYPE kml [<!ENTITY a "aaaa"><!ENTITY b "&a;&a;">]><kml>&b;</kml>'
LAUGHS = "a0: &a0 [1, 2]\n" + "".join(f"a{i + 1}: &a{i + 1} [*a{i}, *a{i}]\n" for i in range(40))
REFUSED = [
    ("declares entities", ENTITY),
    ("declares entities", zipped({"xl/workbook.xml": ENTITY})),
    ("outside entity", '<!DOCTYPE kml SYSTEM "other.dtd"><kml>&other;</kml>'),
    ("nested deeper", "<kml>" + "<a>" * 10_000),
    ("nested deeper", "graph [" + " a [" * 10_000),
    ("nested deeper", "a: " + "[" * 40 + "]" * 40),
    ("nest", "a: " + "[" * 10_000),
    ("aliases expand past the limit", LAUGHS),
    ("no finished anchor", "a: &a [*a]"),
    ("the tag tag:yaml.org,2002:python/object", "a: !!python/object/apply:print [1]"),
    ("the tag !include", "nodes: !include other.yaml"),
    ("times over", gzip.compress(gzip.compress(gzip.compress(gzip.compress(CSV))))),
    ("another method than Deflate", zipped({"a.csv": CSV}, zipfile.ZIP_BZIP2)),
    ("holds a.csv, b.csv; unpack it", zipped({"a.csv": CSV, "b.csv": CSV})),
    ("is an OpenDocument file", zipped({"mimetype": "", "content.xml": ""})),
    ("is a tar archive", gzip.compress(tarfile.TarInfo("a.csv").tobuf() + bytes(1024))),
    ("is an old or encrypted Excel", b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1\0\0"),
    ("is a MATLAB 7.3 file", b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\x02IM"),
    ("binary data of an unknown kind", b"\x81\x8d\0\0" * 9),
    ("is a Python pickle", pickle.dumps(ROWS)),
    ("is a PDF", "%PDF-1.4\n1 0 obj\n<< /Type /Catalog >>\n"),
    ("is an HTML page", "<!DOCTYPE html>\n<html><body>Sign in</body></html>"),
    ("is GEXF", '<?xml version="1.0"?>\n<gexf><graph/></gexf>'),
    ("is XML other than", "<network>\n<node x='1' y='2'/>\n</network>"),
    ("is Graphviz DOT", 'digraph g {\n graph [size="4,4"];\n a -> b;\n}\n'),
    ("is a Pajek network", '*Vertices 2\n1 "a"\n2 "b"\n*Edges\n1 2 5\n'),
    ("is a Matrix Market", "%%MatrixMarket matrix coordinate real general\n9 9 1\n1 2 0.5\n"),
    ("is a DIMACS graph", "c a graph\np sp 2 1\na 1 2 5\n"),
    ("is a TOML or INI", "[[instances]]\nnodes = 100\n"),
    ("--encoding", ("x,y,id\n1,2," + "Москва").encode("cp1251")),
]


@pytest.mark.parametrize(("message", "content"), REFUSED, ids=[each[0] for each in REFUSED])
def test_refusals(refusal, message, content):
    assert message in refusal(content)
