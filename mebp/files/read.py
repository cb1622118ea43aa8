"""Reading a network from a file of any supported format."""

import os
import re
import warnings
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import suppress
from dataclasses import fields, replace
from functools import partial
from pathlib import Path
from pkgutil import resolve_name
from typing import TYPE_CHECKING, Any

from mebp.errors import InputError, InputWarning, suggest
from mebp.files.advice import with_advice
from mebp.files.catalogue import FORMATS
from mebp.files.formats.packed import unpack
from mebp.files.formats.unread import what_it_is
from mebp.files.limits import MAX_BINARY_BYTES, MAX_TEXT_BYTES
from mebp.files.meaning.contents import network_from
from mebp.files.network import Network
from mebp.files.options import Ambiguity, ReadOptions, as_flags
from mebp.files.text import decode
from mebp.text.wording import count

if TYPE_CHECKING:
    from mebp.problem.instance import Instance

_WEAK_SIGNS = ("json", "tuples", "yaml", "table")  # which other formats' files may have
_DEFAULTS = ReadOptions()


def read_network(
    path: str | os.PathLike[str],
    *,
    alpha: float = 2.0,
    source: str | None = None,
    destinations: Iterable[str] | None = None,
    max_range: float | None = None,
    fixed_cost: float | None = None,
    levels: int | None = None,
    **options: Any,
) -> "Instance":
    """Read a file of positions, a cost matrix or a list of links.

    Parameters
    ----------
    path
        The file. Its format is told from its content.
    alpha, max_range, fixed_cost, levels
        How a link's cost follows from its length, as in `Instance.from_points`.
    source
        A node's id in the file. By default it is the one that the file names, or else the first.
    destinations
        The ids of the nodes that must be reached. By default, all.
    **options
        What settles an ambiguous file, such as ``columns="id,x,y"``. The manual lists them.

    Returns
    -------
    Instance
        Its `ids` are the file's. A faulty or ambiguous file raises `mebp.errors.InputError`, which
        names the place and any options that help. A doubtful one gives an `InputWarning`.

    >>> read_network("examples/orchard.csv", alpha=3, source="007").nodes
    30
    """
    known = [field.name for field in fields(ReadOptions)]
    for name in options.keys() - known:
        raise InputError(f"Unknown option {name!r}.{suggest(name, known)}")
    radio = {"max_range": max_range, "fixed_cost": fixed_cost, "levels": levels}
    return load_network(path, ReadOptions(**options)).instance(alpha, source, destinations, **radio)


def load_network(
    path: str | os.PathLike[str], options: ReadOptions = _DEFAULTS, known: Collection[str] = ()
) -> Network:
    """Read the file at `path`. A guess gives way to a reading whose digest is `known`."""
    with Path(path).open("rb") as file:
        limit = MAX_BINARY_BYTES if _is_binary(file.peek(128), options) else MAX_TEXT_BYTES
        size = os.fstat(file.fileno()).st_size  # 0 for a pipe, which is cut off as it is read
        if size > limit or len(data := file.read(size or limit + 1)) > limit:
            raise InputError(f"{path}: the file is larger than the limit of {limit >> 20:,} MiB.")
    network = parse_network(data, str(path), options, known)
    for warning in network.warnings:
        warnings.warn(f"{path}: {warning}", InputWarning, stacklevel=3)
    return network


def parse_network(
    data: bytes, name: str, options: ReadOptions = _DEFAULTS, known: Collection[str] = ()
) -> Network:
    """Read the content of a file, which messages call `name`."""
    read = partial(_parse, data, name)
    try:
        network = read(options)
    except InputError as error:
        problem = with_advice(error, read, options).removeprefix(f"{name}: ")
        raise InputError(f"{name}: {problem}") from None
    if known and not options.columns and network.digest not in known:
        network = _as_known(network, read, options, known)
    return replace(
        network,
        description=f"{count(network.nodes, 'node')}; {network.description}",
        warnings=tuple(with_advice(each, read, options) for each in network.warnings),
    )


def _as_known(
    network: Network,
    read: Callable[[ReadOptions], Network],
    options: ReadOptions,
    known: Collection[str],
) -> Network:
    """An earlier release may have guessed otherwise, and its results must stay in use."""
    doubts = (each for each in network.warnings if isinstance(each, Ambiguity))
    for choice in (choice for doubt in doubts for choice in doubt.choices):
        with suppress(InputError):
            if (other := read(replace(options, **choice))).digest in known:
                kept = f"the result folder holds it as read with {as_flags(choice)}, so that stays"
                return replace(other, warnings=(kept,))
    return network


def _parse(data: bytes, name: str, options: ReadOptions) -> Network:
    text = ""
    try:
        if _is_binary(data := unpack(data), options):
            return _network(data, options)
        return _network(text := decode(data, name, options.encoding), options)
    except InputError:
        # Only now, as a table may well have a title that looks like another format's sign.
        is_unsure = next(_formats(text)) in _WEAK_SIGNS and not options.format
        if other := what_it_is(data) or (is_unsure and what_it_is(text)):
            raise InputError(f"the file is {other}") from None
        raise


def _network(content: bytes | str, options: ReadOptions) -> Network:
    names = [options.format] if options.format else _formats(content)
    readers = (resolve_name(f"mebp.files.formats.{FORMATS[name].reader}") for name in names)
    return network_from(next(filter(None, (read(content, options) for read in readers))), options)


def _is_binary(head: bytes, options: ReadOptions) -> bool:
    return isinstance(FORMATS[options.format or next(_formats(head), "table")].sign, bytes)


def _formats(content: Any) -> Iterator[str]:
    """The formats whose sign is in the bytes or the text. Any text may be a table."""
    for name, each in FORMATS.items():
        sign: Any = each.sign
        if type(sign) is type(content) and re.search(sign, content[: each.within]):
            yield name
