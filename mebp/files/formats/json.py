"""JSON and JSON Lines."""

import json
import re
from typing import Any

from mebp.errors import InputError
from mebp.files.formats.documents import read_document
from mebp.files.formats.records import members
from mebp.files.limits import MAX_NESTING, check_nesting, check_nodes
from mebp.files.options import ReadOptions
from mebp.files.table import Matrix, RawTable

_PYTHON = re.compile(r"""\s*+\{\s*+['"]?[\w .-]++['"]?\s*+:\s*+\(""")  # {"gate": (3, 4)}
_ABOVE_TABLE = re.compile(
    r'\s*+\{.*\}\s*\n\s*+"?\w+"?[,;\t]'
)  # a line of metadata, as in K7 traces
_PAIRS = re.compile(r"[^[]*+\[\s*+\[[^],]++,[^],]++\]")  # [[3, 4], ...
_POSITION_KEY = re.compile(r'(?i)"(?:x|lat|latitude|pos|position)"\s*+:')
_HEAD = 2**16  # characters


def read_json(text: str, options: ReadOptions) -> RawTable | Matrix | None:
    if (_PYTHON.match(text) or _ABOVE_TABLE.match(text)) and not options.format:
        return None
    # Counting a mark that each node has is far quicker than parsing.
    if key := _POSITION_KEY.search(text[:_HEAD]):
        check_nodes(text.count(key[0]), matrix=False)
    elif _PAIRS.match(text[:_HEAD]):
        check_nodes(text.count("[") - 1, matrix=False)
    return read_document(_parse(text), "JSON", options)


def _parse(text: str) -> Any:
    """The document, or a list of them for JSON Lines. Numbers stay text, as ids must."""
    decoder = json.JSONDecoder(
        parse_float=str, parse_int=str, parse_constant=str, object_pairs_hook=members
    )
    text = re.sub(r"(?m)^[ \t]*+(?://|#|```).*", "", text)
    if variable := re.match(r"\s*+(?:var|let|const) \w++\s*+=", text):
        text = re.sub(r"\S", " ", variable[0]) + text[variable.end() :].rstrip("; \n")
    space = re.compile(r"\s*")
    documents, end = [], 0
    try:
        while (start := space.match(text, end).end()) < len(text):  # type: ignore[union-attr]
            document, end = decoder.raw_decode(text, start)
            documents.append(document)
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise InputError(f"{place}: this is not valid JSON ({error.msg})") from None
    except RecursionError:
        check_nesting(MAX_NESTING + 1)
    return documents[0] if len(documents) == 1 else documents
