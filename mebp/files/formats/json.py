"""JSON and JSON Lines."""

import json
import re
from typing import Any

from mebp.errors import InputError
from mebp.files.formats.documents import read_document
from mebp.files.formats.records import members
from mebp.files.limits import MAX_NESTING, check_nesting
from mebp.files.options import ReadOptions
from mebp.files.table import Matrix, Table

_PYTHON = re.compile(r"""\s*+\{\s*+['"]?[\w .-]++['"]?\s*+:\s*+\(""")  # {"gate": (3, 4)}


def read_json(text: str, options: ReadOptions) -> Table | Matrix | None:
    if _PYTHON.match(text) and not options.format:
        return None
    return read_document(_parse(text), "JSON", options)


def _parse(text: str) -> Any:
    """The document, or a list of them for JSON Lines. Numbers stay text, as ids must."""
    decoder = json.JSONDecoder(
        parse_float=str, parse_int=str, parse_constant=str, object_pairs_hook=members
    )
    text = re.sub(r"(?m)^[ \t]*+(?://|#|```).*", "", text)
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
