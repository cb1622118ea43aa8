"""Formats that we do not read, so that a refusal can say what a file is."""

import re

_CSV, _UNPACK = "save its table as CSV", "unpack it"
_BINARY = {
    rb"\xd0\xcf\x11\xe0": "an old or encrypted Excel workbook; save it as plain .xlsx or as CSV",
    rb"MATLAB 7\.3": "a MATLAB 7.3 file; save it again with -v7",
    rb"(?s)[\0-\x34]\0\0\0.{8}[\0\x01]\0\0\0[\x02-\x40]\0\0\0\w": "a MATLAB 4 file; save it as -v7",
    rb"\x89HDF|CDF[\x01\x02]": f"HDF5 or NetCDF; {_CSV}",
    rb"SQLite format": f"an SQLite database or GeoPackage; {_CSV}",
    rb"\0\0\x27\x0a": "a shapefile; save its points as GeoJSON",
    rb"ARROW1|FEA1": "an Arrow or Feather file; save it as Parquet",
    rb"\x80[\x02-\x05]": f"a Python pickle, which could run code; {_CSV}",
    rb"RD[XA]\d|X\n\0\0": f"R data; {_CSV}",
    rb"%PDF": f"a PDF document; {_CSV}",
    rb"\x89PNG|\xff\xd8\xff|GIF8|II\*\0|MM\0\*": "a picture",
    rb"\x28\xb5\x2f\xfd": f"packed with Zstandard; {_UNPACK}",
    rb"\x04\x22\x4d\x18|\x1f\x9d": f"packed with LZ4 or compress; {_UNPACK}",
    rb"7z\xbc\xaf": f"a 7-Zip archive; {_UNPACK}",
    rb"Rar!": f"a RAR archive; {_UNPACK}",
    rb"(?s:.{257})ustar": f"a tar archive; {_UNPACK}",
}
_TEXT = {
    r"\A\s*+(?=<)(?s:.*?)<(?:!doctype html|html|table)\b": "an HTML page",
    r"\A\s*+(?=<)(?s:.*?)<gexf\b": "GEXF",
    r"\A\s*+(?=<)(?s:.*?)<gpx\b": "GPX",
    r"\A\s*+(?=<)(?s:.*?)<osm\b": "OpenStreetMap XML",
    r"\A\s*+(?=<)(?s:.*?)<svg\b": "an SVG picture",
    r"\A\s*+<[?!\w](?s:.*)(?:</|/>)": "XML other than GraphML, KML or a Cooja simulation",
    r"^(?:strict )?(?:di)?graph\b.*\s*\{": "Graphviz DOT",
    r"^\*vertices\b": "a Pajek network",
    r"\A%%MatrixMarket": "a Matrix Market file",
    r"^p \w+ \d+ \d+": "a DIMACS graph",
    r"\A33D32945|^SECTION Graph": "a SteinLib STP file",
    r"\A\?SNDlib": "an SNDlib network",
    r"^TOUR_SECTION": "a TSPLIB tour",
    r"^(?:given|find) \w+ *:|^language essence": "an Essence model",
    r"^(?:constraint|solve) .*;": "a MiniZinc model",
    r"\A\s*+(?:var|let|const|export default) .*[\[{]": "JavaScript other than plain JSON",
    r"^[\w.*]++\[[\d.*]++\][\w.*]++ *+=": "an OMNeT++ configuration",
    r"^\w+ *=[^=]*?;$": "a list of assignments, as MiniZinc, OPL and MATLAB have them",
    r"^param\b.*:=": "AMPL data",
    r"^\$ns_? |^set ns_? ": "an ns-2 script without positions",
    r"^\[\[?[a-z][\w. -]*\]\]?\n(?s:.*?)^[^\n=]+=": "a TOML or INI file",
    r"\\begin\{(?:tabular|document)|\A\{\\rtf": "a LaTeX or RTF document",
    r"\A#!|^import \w|^#include\b": "a program's source",
    r"\Aversion https://git-lfs": "a Git LFS pointer, in place of the data that it stands for",
}
_HEAD = 4096


def what_it_is(content: bytes | str) -> str | None:
    """The end of a sentence that starts "the file is", if the content has a known sign."""
    head = content[:_HEAD]
    if isinstance(head, bytes):
        return next((name for sign, name in _BINARY.items() if re.match(sign, head)), None)
    known = (name for sign, name in _TEXT.items() if re.search(sign, head, re.I | re.M))
    return next((f"{name}, which mebp does not read; {_CSV}" for name in known), None)
