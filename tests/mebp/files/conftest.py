import pytest

from mebp.errors import InputError
from mebp.files.options import ReadOptions
from mebp.files.read import parse_network


@pytest.fixture(scope="session")
def read():
    def read(content, **options):
        data = content.encode() if isinstance(content, str) else content
        return parse_network(data, "net", ReadOptions(**options))

    return read


@pytest.fixture(scope="session")
def refusal(read):
    """The message with which the content is refused."""

    def refusal(content, **options):
        with pytest.raises(InputError) as caught:
            read(content, **options)
        return str(caught.value)

    return refusal
