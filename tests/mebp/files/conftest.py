import re
import warnings

import pytest

from mebp.errors import InputError
from mebp.files.options import ReadOptions, advised
from mebp.files.read import parse_network


def _read(content, **options):
    data = content.encode() if isinstance(content, str) else content
    with warnings.catch_warnings(action="error"):
        return parse_network(data, "net", ReadOptions(**options))


def _follow(content, options, message):
    """Each offer, taken literally, must read, and give as many nodes as it says."""
    _, *offers = message.split("\n")
    for offer in offers:
        flags, nodes = re.match(r"  (.*?)  \(([\d,]+) node", offer).groups()
        network = _read(content, **options | dict(advised(flags)))
        assert f"{network.nodes:,}" == nodes, message


@pytest.fixture(scope="session")
def read():
    return _read


@pytest.fixture(scope="session")
def refusal():
    """The message with which the content is refused. Any advice in it is put to the test."""

    def refusal(content, **options):
        with pytest.raises(InputError) as caught:
            _read(content, **options)
        _follow(content, options, str(caught.value))
        return str(caught.value)

    return refusal


@pytest.fixture(scope="session")
def warning():
    """The warnings with which the content is read. Any advice in them is put to the test."""

    def warning(content, **options):
        message = " ".join(_read(content, **options).warnings)
        _follow(content, options, message)
        return message

    return warning
