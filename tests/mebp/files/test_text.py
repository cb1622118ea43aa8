import pytest

from mebp.errors import InputError
from mebp.files.text import decode

TEXT = "name\nZürich €\nGröße\n"


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends_give_the_same_text(encoding, line_end):
    assert decode(TEXT.replace("\n", line_end).encode(encoding), "f") == TEXT


@pytest.mark.parametrize("data", ["Москва".encode("cp1251"), "é".encode() + " é".encode("cp1252")])
def test_other_code_pages_and_mixtures_are_not_taken_for_windows_1252(data):
    with pytest.raises(InputError, match=r"^f: .*save it as UTF-8"):
        decode(data, "f")


def test_a_named_encoding_is_used():
    assert decode("Москва".encode("cp1251"), "f", "cp1251") == "Москва"


def test_binary_data_is_refused_with_its_line():
    with pytest.raises(InputError, match="line 2 holds binary data"):
        decode(b"some text here\nand more\x00 of it", "f")
