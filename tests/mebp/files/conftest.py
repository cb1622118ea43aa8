import warnings

import pytest

from mebp.errors import InputError
from mebp.files.options import ReadOptions, advised
from mebp.files.read import parse_network


def _read(content, **options):
    data = content.encode() if isinstance(content, str) else content
    with warnings.catch_warnings(action="error"):
        return parse_network(data, "net", ReadOptions(**options))


def _follow(content, options, message, steps=2):
    """Advice, taken literally, must lead to a reading or a new message, whose advice must too."""
    for name, value in advised(message):
        assert value != "", f"--{name} has no value in: {message}"
        changed = options | {name: value}
        ReadOptions(**changed)  # the value must be one that the option takes
        try:
            after = " ".join(_read(content, **changed).warnings)
        except InputError as error:
            after = str(error)
            assert "there is no column" not in after and "no table under" not in after, message
        assert after != message, f"{name}={value!r} changes nothing: {message}"
        if steps > 1:
            _follow(content, changed, after, steps - 1)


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
