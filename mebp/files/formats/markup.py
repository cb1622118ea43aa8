"""XML without entities or outside references, and of bounded depth and size."""

import re
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from mebp.errors import InputError
from mebp.files.limits import check_elements, check_nesting

_NO_MARKUP = re.compile(r"(?s)<(?:!--.*?(?:-->|\Z)|!\[CDATA\[.*?(?:\]\]>|\Z))")


def parse_xml(text: str) -> Element:
    """The document's root. Tags come without their namespace's prefix."""
    tags = _NO_MARKUP.sub("", text) if "!" in text else text
    check_elements(tags.count("<") - tags.count("</"))  # far quicker than parsing them
    builder = TreeBuilder()
    bare = re.sub(r"\A\s*+(?:```\w*+\s*+)?|```\Z", "", text.rstrip())
    try:
        scan(bare.encode(errors="replace"), builder)
    except expat.ExpatError as error:
        line = error.lineno + text.count("\n", 0, max(text.find("<"), 0))
        cause = expat.ErrorString(error.code)
        raise InputError(f"line {line}: this is not valid XML ({cause})") from None
    return builder.close()


def scan(data: bytes, builder: TreeBuilder | None = None) -> None:
    """Check the document against the limits. With a `builder`, feed it the UTF-8 document too."""
    parser = expat.ParserCreate("utf-8" if builder else None)
    depth = 0

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal depth
        check_nesting(depth := depth + 1)
        if builder:
            builder.start(tag.rpartition(":")[2], attributes)

    def end(tag: str) -> None:
        nonlocal depth
        depth -= 1
        if builder:
            builder.end(tag.rpartition(":")[2])

    def doctype(name: str, system: str | None, public: str | None, has_subset: bool) -> None:
        if has_subset:
            raise InputError("the XML's DOCTYPE declares entities or the like, which are not read")

    def skipped(name: str, is_parameter: bool) -> None:
        raise InputError(f"line {parser.CurrentLineNumber}: the XML uses an outside entity")

    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.StartDoctypeDeclHandler, parser.SkippedEntityHandler = doctype, skipped
    parser.CharacterDataHandler = builder.data if builder else None
    parser.buffer_text = True
    parser.Parse(data, True)


def text_of(element: Element, path: str) -> str:
    return (element.findtext(path) or "").strip()
