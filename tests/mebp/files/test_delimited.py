import pytest

from mebp.files.read import load_network

POINTS = [[1250.5, 3.25], [-4.5, 0.0], [7.0, 8.125]]
CLEAN = "id,x,y\ngw,1250.5,3.25\n007,-4.5,0\nn3,7,8.125\n"
BODY = CLEAN.partition("\n")[2]
SPACED = CLEAN.replace(",", " ")
GERMAN = CLEAN.replace(",", ";").replace(".", ",")

SAVED_AS = {
    "tabs": CLEAN.replace(",", "\t"),
    "pipes": CLEAN.replace(",", " | "),
    "aligned with spaces": CLEAN.replace(",", "    "),
    "aligned with tabs": "id\tx\ty\ngw\t1250.5\t3.25\n007\t\t-4.5\t0\nn3\t\t\t7\t8.125\n",
    "spaces and tabs": "gw\t1250.5 3.25\n007\t-4.5 0\nn3\t7 8.125\n".replace("007", '"007"'),
    "decimal commas": GERMAN,
    "decimal commas between spaces": GERMAN.replace(";", " "),
    "decimal commas between tabs": GERMAN.replace(";", "\t"),
    "decimal commas in quotes": 'id,x,y\ngw,"1250,5","3,25"\n007,"-4,5",0\nn3,7,"8,125"\n',
    "thousands points": GERMAN.replace("1250", "1.250"),
    "thousands spaces": GERMAN.replace("1250", "1\N{NO-BREAK SPACE}250"),
    "thousands commas": CLEAN.replace("1250.5", '"1,250.5"'),
    "exponents": CLEAN.replace("1250.5", "1.2505E+03"),
    "typographic minus": CLEAN.replace("-", "\N{MINUS SIGN}"),
    "negative zero": CLEAN.replace(",0\n", ",-0.0\n"),
    "quotes and stray spaces": '"id", "x", "y"\n " gw ", "1250.5" ,3.25\n007 ,-4.5,0\nn3,7,8.125',
    "capitals": "ID,X,Y\n" + BODY,
    "longer headings": "Node ID,x_location,yCoord\n" + BODY,
    "units": "id,x (m),y [m]\n" + BODY,
    "units between spaces": SPACED.replace("x y", "x (m) y (m)"),
    "no header": BODY,
    "header in a comment": "# made by a script\n# " + SPACED,
    "number sign heads the ids": "#,x,y\n" + BODY,
    "comments": "% survey\n" + CLEAN.replace("3.25\n", "3.25 # roof\n// moved\n"),
    "comments between spaces": SPACED.replace("3.25", "3.25 # roof, 2nd floor"),
    "empty rows": "\n\n" + CLEAN.replace("\nn3", "\n,,\n  \nn3") + ",,\n\n",
    "delimiter ends each line": CLEAN.replace("\n", ",\n"),
    "title": "Survey of 2024, north field\n\n" + CLEAN,
    "padded title": "Survey;;\nExported:;2024;\n;;\n" + GERMAN,
    "title that mentions the axes": "The x and y of 3 masts\n" + SPACED,
    "title and no header": "Masts in the north field\n" + BODY.replace(",", " "),
    "separator line": "sep=;\n" + GERMAN,
    "other columns, other order": "y,volts,x,name\n3.25,3,1250.5,gw\n0,,-4.5,007\n8.125,2,7,n3\n",
    "cell of two lines": 'id,x,y,note\ngw,1250.5,3.25,"a\nb"\n007,-4.5,0,\nn3,7,8.125,\n',
    "row of units": "id,x,y\n-,[m],[m]\n" + BODY,
    "row of no units": "id,x,y\n,-,-\n" + BODY,
    "title like YAML": "Site: north field\nExported: 2024\n" + CLEAN,
    "title like YAML, and notes in brackets": "Site: a\nid,x,y,n\n" + BODY.replace("\n", ",[1]\n"),
    "title with a tuple": "Origin (0, 0)\n" + CLEAN,
    "tuples after ids": "gw: (1250.5, 3.25)\n007 (-4.5,0)\n# moved\nn3 = (7, 8.125),\n",
    "list of tuples": "nodes = [('gw', 1250.5, 3.25), ('007', -4.5, 0),\n ('n3', 7, 8.125)\n]",
    "dictionary of tuples": "{'gw': (1250.5, 3.25), '007': (-4.5, 0), 'n3': (7, 8.125)}",
    "column of tuples": 'id,pos\ngw,"(1250.5, 3.25)"\n007,"(-4.5, 0)"\nn3,POINT (7 8.125)\n',
    "UTF-16": CLEAN.replace("\n", "\r\n").encode("utf-16"),
}


def test_the_clean_file(read):
    network = read(CLEAN)
    assert network.ids == ("gw", "007", "n3")
    assert network.points.tolist() == POINTS


@pytest.mark.parametrize("way", SAVED_AS)
def test_every_way_of_saving_gives_the_clean_files_network(read, way):
    assert read(SAVED_AS[way]).digest == read(CLEAN).digest


def test_skipped_lines_are_reported(read):
    assert "line 1, 4" in read("Title\nx,y\n1,2\n#3,4\n5,6\n7,8").description


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "no rows"),
        ("x,y\n", "no rows"),
        ("# note\n\nx,y\n1,2\n3,\n", "line 5: y is blank"),
        ("x,y\n1,2\n3,abc\n", "line 3: y is 'abc'"),
        ("x,y\n1,2\n3,1_0\n", "line 3: y is '1_0'"),
        ("x,y\n1,2\nnan,4\n", "line 3: x is 'nan'"),
        ("x,y\n1,2\n1e999,4\n", "line 3: x is '1e999'"),
        ("x,y\n1,2\n#N/A,4\n", "line 3: x is '#N/A'"),
        ("x,y\n1,2\n#DIV/0!,4\n", "line 3: x is '#DIV/0!'"),
        ("1,oops\n3,4\n5,6\n7,8\n", "line 1: column 2 is 'oops'"),
        ("a 1\nb 3 4\nc 5 6\n", "line 2 has 3 cells, but line 1 has 2"),
        ("x,y\n1,2\n3,4,5\n", "line 3 has 3 cells"),
        ("x,y\n1,5,2,5\n3,5,4,5\n", "line 2 has 4 cells"),
        ('x,y,note\n1,2,"a\n3,4,b\n5,6,c\n', "line 2: a quote is not closed"),
        ("x;y\n1,5;2\n3.5;4\n", "'3.5' (line 3) and '1,5' (line 2) differ in decimal mark"),
        ("(0, 0)\n(1, 2)\n(3, 4\n(5, 6)\n", "line 3: column 1 is '(3'"),
        ("id,x,y\na,3 m,4 m\nb,1,2\n", "line 2: x is '3 m'"),
        ("5\n7\n9\n", "each row has one cell"),
        (CLEAN + "Total,1253,11.375\n", "line 5: id is 'Total'"),
    ],
)
def test_faults_are_reported_with_their_line(refusal, content, message):
    assert message in refusal(content)


@pytest.mark.parametrize(
    ("content", "as_point", "as_comma"),
    [("x\ty\n1,234\t5\n", 1234, 1.234), ("x;y\n1.234;5\n", 1.234, 1234)],
)
def test_three_digits_after_a_lone_mark_need_the_option(read, refusal, content, as_point, as_comma):
    assert "--decimal" in refusal(content)
    assert read(content, decimal="point").points[0, 0] == as_point
    assert read(content, decimal="comma").points[0, 0] == as_comma


def test_options_override_the_delimiter_and_header(read):
    network = read("7 8\n1,5 2,5\n3 4\n", delimiter="space", header=True, columns="x,y")
    assert network.points.tolist() == [[1.5, 2.5], [3, 4]]


def test_a_count_above_the_table_must_be_right(tmp_path):
    path = tmp_path / "counted.txt"
    path.write_text("3\n0 0\n1 0\n2 5\n")
    assert load_network(path).points.tolist() == [[0, 0], [1, 0], [2, 5]]
    path.write_text("4\n0 0\n1 0\n2 5\n")
    with pytest.raises(ValueError, match="line 1 says 4, but 3 rows follow"):
        load_network(path)


def test_an_id_in_quotes_may_start_like_a_comment(tmp_path):
    path = tmp_path / "hashes.csv"
    path.write_text('"# by me, today",,\nid,x,y\n"#1",0,0\n#2,9,9\nc,2,5\n')
    assert load_network(path).ids == ("#1", "c")
