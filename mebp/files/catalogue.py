"""Each format: its name for --format, the sign that gives it away, and its reader."""

from typing import NamedTuple


class Format(NamedTuple):
    sign: bytes | str
    """A pattern near the start of the file: in its bytes if it is binary, else in its text."""
    reader: str
    """A function in `formats`, from bytes or text and the options to a table or a matrix.

    It is imported when needed. Where the sign is weak it may return `None`: not this format.
    """
    within: int = 2**16
    """How many bytes or characters are searched for the sign."""


_START = r"\A(?:\s|(?://|#|%|```).*+)*+"  # past any comments
_JSON = r"\A(?:\s|(?://|#|```).*+|(?:var|let|const) \w++\s*+=)*+"  # web maps wrap it in a variable
_FAR = 2**20  # for formats that may have a long preamble
_LINE = r"(?im)^[ \t]*+"
_XML = r"(?s)\A(?:\s|```\w*+)*+(?=<).*?<(?:\w++:)?"

# The first to fit is taken. Extensions are not trusted: .txt may be anything.
FORMATS = {
    "npy": Format(rb"\A\x93NUMPY", "arrays:read_npy"),
    "parquet": Format(rb"\APAR1", "parquet:read_parquet"),
    "xlsx": Format(rb"\APK\x03\x04", "workbook:read_workbook"),
    "mat": Format(rb"(?s)\A.{124}(?:\0\x01IM|\x01\0MI)", "matlab:read_matlab"),
    "graphml": Format(_XML + r"graphml\b", "graphml:read_graphml"),
    "kml": Format(_XML + r"(?:kml|Placemark)\b", "kml:read_kml"),
    "cooja": Format(_XML + r"simconf\b", "cooja:read_cooja"),
    "json": Format(_JSON + r'(?:\{|\[\s*+[]["{\d-])', "json:read_json", _FAR),
    "tsplib": Format(_LINE + "(?:NODE_COORD_SECTION|EDGE_WEIGHT_TYPE)", "tsplib:read_tsplib", _FAR),
    "ns2": Format(_LINE + r"\$\S++[ \t]++set[ \t]++[XYZ]_", "ns2:read_ns2", _FAR),
    "essence": Format(_LINE + r"letting\s++\w++\s*+(?:be\b|=)", "csplib:read_essence"),
    "dzn": Format(r"(?im)(?:^|;)[ \t]*+\w++\s*+=\s*+(?:\[\s*+\||array2d)", "csplib:read_dzn"),
    "lns": Format(_START + r"\d++[ \t,;]++\d++[ \t,;]*+(?:#.*)?\n", "csplib:read_lns"),
    "inet": Format(_START + r"\d++[ \t,;]++\d++[ \t,;]*+(?:#.*)?\n", "topologies:read_inet"),
    "brite": Format(_LINE + r"Nodes:[ \t]*+\(\s*+\d++\s*+\)", "topologies:read_brite"),
    "tossim": Format(
        _LINE + r'"?gain(?:[ \t,;"]++\d[\d.e+]*+){2}[ \t,;"]', "topologies:read_tossim"
    ),
    "bonnmotion": Format(_START + r"0\.0[ \t]", "bonnmotion:read_bonnmotion"),
    "gml": Format(r'(?i)\A(?:\s|[#`].*+|\w++ ++(?:"[^"]*+"|[\d.]++))*+graph\s*+\[', "gml:read_gml"),
    "tuples": Format(r"\([^()\n]{1,99}[,;] *+[-+.\d][^()\n]{0,40}\)", "tuples:read_tuples"),
    "yaml": Format(_START + r"(?:---\s|- |[^\n:]{1,99}+:\s)", "yaml:read_yaml"),
    "table": Format("", "delimited:read_delimited"),
}
