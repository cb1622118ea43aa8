"""YAML, read like the JSON that it stands for.

The document is built from the parser's events, so that its depth and what its aliases expand to
are bounded as it grows, no tag makes an object, and ids such as 007 or NO stay as written.
"""

import re
from collections.abc import Iterator
from itertools import islice
from typing import Any

from mebp.errors import InputError
from mebp.files.formats.documents import NoRecords, read_document
from mebp.files.formats.records import members
from mebp.files.formats.splitting import word_lines
from mebp.files.headings import names_network
from mebp.files.limits import check_elements, check_nesting, count_words
from mebp.files.options import ReadOptions
from mebp.files.table import Matrix, RawTable, shorten

_YAML_LINE = re.compile(r""":(?:\s++\S++)?$|[][{}]|^- ++\S++$|: .*[a-zA-Z"']$""")
_PLAIN = {"": None, "~": None, "null": None, "Null": None, "NULL": None, ".inf": "inf"}
_PLAIN |= {".Inf": "inf", ".INF": "inf", ".nan": None, ".NaN": None}
_TAG = re.compile(r"!|tag:yaml\.org,2002:(?:str|int|float|bool|null|seq|map|merge|python/tuple)")
_EXPANSION = 100_000  # values that aliases may add, beside ten for each one written


def read_yaml(text: str, options: ReadOptions) -> RawTable | Matrix | None:
    text = re.sub(r"(?m)^```.*", "", text)
    document = None
    try:
        return read_document(document := _parse(text), "YAML", options)
    except InputError as error:
        is_yaml = document is not None and not isinstance(error, NoRecords)
        if is_yaml or options.format or not _may_be_table(text):
            raise
        return None


def _parse(text: str) -> Any:
    import yaml

    if words := count_words(text):  # a name of several words is one element
        check_elements(min(words, 2 * text.count(":") + sum(map(text.count, ("- ", ",", "[")))))
    events = yaml.parse(text, getattr(yaml, "CBaseLoader", yaml.BaseLoader))
    try:
        documents = [each for each in _Builder(events).documents() if each is not None]
    except yaml.YAMLError as error:
        mark, problem = getattr(error, "problem_mark", None), getattr(error, "problem", error)
        place = f"line {mark.line + 1}: " if mark else ""
        raise InputError(f"{place}this is not valid YAML ({shorten(str(problem), 80)})") from None
    return documents[0] if len(documents) == 1 else documents


def _may_be_table(text: str) -> bool:
    """A title such as "Exported: 2024" starts like YAML, but a header or rows follow it."""
    head = (words for _, words in islice(word_lines(text), 40))
    if any(names_network(words) and ":" not in "".join(words) for words in head):
        return True
    tail = [line.partition("#")[0].strip() for line in text[-4096:].split("\n")]
    last = next((line for line in reversed(tail) if line not in ("", "...")), "")
    return not _YAML_LINE.search(last)


class _Builder:
    def __init__(self, events: Iterator[Any]) -> None:
        self.events = events
        self.anchors: dict[str, tuple[Any, int]] = {}
        self.written = self.expanded = 0

    def documents(self) -> Iterator[Any]:
        for event in self.events:
            if type(event).__name__ == "DocumentStartEvent":
                yield self._value(next(self.events), 0)

    def _value(self, event: Any, depth: int) -> Any:
        check_nesting(depth)
        kind, before = type(event).__name__, self.expanded
        place = f"line {event.start_mark.line + 1}"
        self.written += 1
        self.expanded += 1
        check_elements(self.expanded)
        if kind == "AliasEvent":
            if event.anchor not in self.anchors:
                raise InputError(f"{place}: the alias refers to no finished anchor above it")
            value, size = self.anchors[event.anchor]
            self.expanded += size
            if self.expanded > _EXPANSION + 10 * self.written:
                raise InputError(f"{place}: the aliases expand past the limit for the file's size")
            return value
        if event.tag and not _TAG.fullmatch(event.tag):
            raise InputError(f"{place}: the tag {shorten(event.tag, 60)} is not read")
        if kind == "ScalarEvent":
            value = event.value if event.style else _PLAIN.get(event.value, event.value)
            self.expanded += len(event.value) // 100  # a long text weighs more when it is repeated
        else:
            value = []
            while not type(inner := next(self.events)).__name__.endswith("EndEvent"):
                value.append(self._value(inner, depth + 1))
            value = _mapping(value, place) if kind == "MappingStartEvent" else value
        if event.anchor:
            self.anchors[event.anchor] = value, self.expanded - before
        return value


def _mapping(items: list[Any], place: str) -> dict[str, Any]:
    if not all(isinstance(key, str) for key in items[::2]):
        raise InputError(f"{place}: a key is not plain text")
    own = members(list(zip(items[::2], items[1::2], strict=True)))
    merged = own.pop("<<", [])
    for base in merged if isinstance(merged, list) else [merged]:
        if not isinstance(base, dict):
            raise InputError(f"{place}: << merges what is no mapping")
        own |= {key: value for key, value in base.items() if key not in own}
    return own
