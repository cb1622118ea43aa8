"""Programs in any language: their commands, and the files that those name."""

import os
import re
import shutil
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from mebp.errors import InputError
from pipeline.code.code import Code
from pipeline.code.gathering import included, read_file

_FIELD = re.compile(r"\{(\{\w+\})\}|\{([A-Za-z_]\w*)\}")


class Program(NamedTuple):
    command: tuple[str, ...]
    """Its files are named from the folder in which a worker has put them."""
    is_search: bool

    @property
    def fields(self) -> set[str]:
        return {match[2] for word in self.command for match in _FIELD.finditer(word) if match[2]}

    def words(self, values: Mapping[str, Any]) -> list[str]:
        def fill(match: re.Match[str]) -> str:
            value = match[1] or values[match[2]]
            return str(value).lower() if isinstance(value, bool) else str(value)

        return [_FIELD.sub(fill, word) for word in self.command]

    def check(self, name: str, parameters: Iterable[str]) -> None:
        given = set(parameters)
        for key in sorted(self.fields - given - {"seed"}):
            how = "Set a budget" if key == "budget" else f"Give one, as in {name}({key}=1)"
            raise InputError(f"The command of {name} has {{{key}}}, which has no value. {how}.")
        for key in sorted(given - self.fields - {"budget"}):
            raise InputError(f"{name} has a parameter {key}, but its command has no {{{key}}}.")
        if "seed" in given:
            raise InputError(f"The seed of {name} is not a parameter. For more, set repeats.")


def gather_program(
    command: list[str], is_search: bool, home: Path, include: Iterable[str] = ()
) -> tuple[Program, Code]:
    root = home.resolve()
    words: list[str] = []
    files = included(include, home, root)
    for word in command:
        if "\0" in word:
            raise InputError(f"{word!r} holds a null character, which no command can.")
        option = match[0] if words and (match := re.match(r"-[\w.-]+=", word)) else ""
        word = word.removeprefix(option)
        path = Path(os.path.normpath(root / word))
        is_beside = path.is_relative_to(root) or not Path(word).is_absolute()
        if is_beside and os.path.isfile(path) and not _is_installed(path):  # noqa: PTH113
            name = os.path.relpath(path, root).replace("../", "above/")
            files[name], word = read_file(path), f"./{name}"
            if not words and not os.access(path, os.X_OK):
                raise InputError(f"{path} is not executable. Run chmod +x on it.")
        elif _is_installed(path) and path.exists():
            word = str(path)
        elif not words and (("/" in word and word[0] != "/") or not shutil.which(word)):
            raise InputError(f"There is no executable {word!r}, in {root} or on the PATH.")
        words.append(option + word)
    program = Program(tuple(words), is_search)
    return program, Code.of("", {}, files, *program)


def _is_installed(path: Path) -> bool:
    """Such as .venv/bin/python, which works only where it is."""
    return os.path.isfile(path.parent.parent / "pyvenv.cfg")  # noqa: PTH113
