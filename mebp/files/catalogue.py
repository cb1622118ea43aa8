"""Each format: its name for --format, the sign that gives it away, and its reader."""

from typing import NamedTuple


class Format(NamedTuple):
    sign: bytes | str
    """A pattern near the start of the file: in its bytes if it is binary, else in its text."""
    reader: str
    """A function in `formats`, from bytes or text and the options. It is imported when needed."""


# The first to fit is taken. Extensions are not trusted: .txt may be anything.
FORMATS = {
    "npy": Format(rb"\A\x93NUMPY", "binary:read_npy"),
    "parquet": Format(rb"\APAR1", "binary:read_parquet"),
    "json": Format(r'\A(?:\s|(?://|#|```).*+)*+(?:\{|\[\s*+[]["{\d-])', "records:read_json"),
    "tsplib": Format(r"(?im)^[ \t]*+(?:NODE_COORD_SECTION|EDGE_WEIGHT_TYPE)", "tsplib:read_tsplib"),
    "ns2": Format(r"(?im)^[ \t]*+\$\S++[ \t]++set[ \t]++[XYZ]_", "ns2:read_ns2"),
    "table": Format("", "delimited:read_delimited"),
}
