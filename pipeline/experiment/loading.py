"""Finding an experiment and reading it, with errors that name the place."""

import json
import os
import tomllib
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from pydantic import ValidationError

from mebp.errors import InputError, suggest
from mebp.files.text import decode
from mebp.inputs.checked import first_problem
from pipeline.experiment.overrides import overridden
from pipeline.experiment.spec import Experiment, own_name

BUNDLED = {path.stem: path for path in sorted(Path(__file__).with_name("bundled").glob("*.toml"))}
MAX_BYTES = 2**22


class Loaded(NamedTuple):
    experiment: Experiment
    origin: str
    """What messages call it."""
    text: str
    home: Path
    """The folder that its paths are relative to."""
    functions: dict[str, Callable[..., Any]]
    """The algorithms that were given as they are, by name."""


#: A TOML file, a bundled experiment's name, or a file's content as a dictionary.
ExperimentLike = str | os.PathLike[str] | Mapping[str, Any] | Loaded


def load(wanted: ExperimentLike, overrides: Sequence[str] = ()) -> Loaded:
    """`overrides` are written KEY=VALUE."""
    if isinstance(wanted, Loaded):
        return wanted
    functions: dict[str, Callable[..., Any]] = {}
    if isinstance(wanted, Mapping):
        origin, home, text, table = "The experiment", Path(), "", _plain(wanted, functions)
    else:
        origin, path = os.fspath(wanted), find(wanted)
        home, (table, text) = path.parent, read_toml(path, origin)
        if not any(key.strip().lower() == "name" for key in table):
            table["name"] = path.stem
    if overrides:
        origin, text, table = f"{origin} with --set", "", overridden(table, overrides)
    experiment = _validate(table, origin)
    text = text or json.dumps(experiment.model_dump(exclude_unset=True), indent=2, default=str)
    return Loaded(experiment, origin, text, home, functions)


def read_toml(path: Path, origin: str) -> tuple[dict[str, Any], str]:
    """The content, and the text."""
    with path.open("rb") as file:
        data = file.read(MAX_BYTES + 1)
    if len(data) > MAX_BYTES:
        raise InputError(f"{origin}: an experiment file has at most {MAX_BYTES >> 20} MiB.")
    return _parse(text := decode(data, origin), origin), text


def find(wanted: str | os.PathLike[str]) -> Path:
    """The user's file of this name, or else the bundled experiment."""
    path = Path(wanted)
    if path.exists() and not path.is_dir():
        return path
    if bundled := BUNDLED.get(os.fspath(wanted).lower()):
        return bundled
    if path.is_dir():
        raise InputError(f"{path} is a folder. Name an experiment file, or one of {_names()}.")
    nearest = suggest(str(path), [*BUNDLED, *map(str, path.parent.glob("*.toml"))])
    hint = nearest if nearest.endswith("?") else f" The bundled ones are {_names()}."
    raise InputError(f"There is no experiment {str(path)!r}.{hint}")


def _plain(value: Any, functions: dict[str, Callable[..., Any]]) -> Any:
    """What a notebook may hold, as what TOML could. A function goes by its name."""
    if isinstance(value, Mapping):
        return {_plain(key, functions): _plain(each, functions) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(each, functions) for each in value]
    if callable(value):
        name = getattr(value, "__name__", repr(value))
        if getattr(value, "__module__", None) == "mebp":
            return name
        try:
            if functions.setdefault(own_name(name), value) is not value:
                raise ValueError(f"two of them are called {name}.")
        except ValueError as error:
            hint = "Define it with def, and give any settings as parameters."
            raise InputError(f"A function's rows carry its name, but {error} {hint}") from None
        return name
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    return value.tolist() if hasattr(value, "tolist") else value


def _names() -> str:
    return ", ".join(BUNDLED)


def _parse(text: str, origin: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except RecursionError:
        raise InputError(f"{origin} is not valid TOML: its lists nest too deeply.") from None
    except ValueError as error:
        if "\N{NO-BREAK SPACE}" in text:  # as text copied from a web page has
            return _parse(text.replace("\N{NO-BREAK SPACE}", " "), origin)
        curly = any(mark in text for mark in "\u201c\u201d\u2018\u2019")
        hint = ' Text needs straight quotes: "like this".' if curly else ""
        raise InputError(f"{origin} is not valid TOML: {error}.{hint}") from None


def _validate(table: dict[str, Any], origin: str) -> Experiment:
    try:
        return Experiment.model_validate(table)
    except ValidationError as errors:
        place, problem = first_problem(errors)
    if place == ("instances",) and "instances" not in map(str.lower, map(str, table)):
        raise InputError(f"{origin}: add an [[instances]] block, with nodes or files.")
    raise InputError(f"{origin}{_place(place)}: {problem}")


def _place(path: tuple[int | str, ...]) -> str:
    """Such as ', [[instances]] block 2, nodes'."""
    parts = [part for part in path if isinstance(part, str)]
    if len(path) > 1 and path[0] == "instances":
        parts[0] = f"[[instances]] block {int(path[1]) + 1}"
    return "".join(f", {part}" for part in parts)
