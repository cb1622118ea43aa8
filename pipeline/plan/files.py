"""Network files in an experiment: finding them, reading them, and the series of one."""

import glob
import json
import os
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from mebp.errors import InputError
from mebp.files.network import Network
from mebp.files.options import advised
from mebp.files.read import load_network
from mebp.problem.generation import effective
from mebp.problem.layouts import SOURCES
from pipeline.experiment.spec import Block
from pipeline.plan.series import FILE, FIRST, Series


def networks_of(block: Block, home: Path, stored: Collection[str]) -> Iterator[tuple[str, Network]]:
    """`stored` are the digests of those that the result folder has."""
    for name in _matches(block.files, home):
        try:
            network = load_network(home / name, block.read_options, stored)
        except InputError as error:
            raise InputError(f"{error}{_as_key(str(error))}") from None
        yield name, network


def _as_key(message: str) -> str:
    """How to write the first flag that a message advises in an experiment file."""
    for name, value in advised(message)[:1]:
        written = json.dumps(value, ensure_ascii=False)
        return f" Here an option is a key of the block, as in {name} = {written}."
    return ""


def series_of(
    network: Network,
    name: str,
    alpha: float | None,
    source: str | None,
    seed: int = 1,
    destinations: int | str | Sequence[str] | None = None,
    **radio: Any,
) -> Series:
    """`destinations` is how many to draw, or "all", or their ids."""
    label, ids = _source_label(network, source), None
    is_random = (label == "random" and label not in network.ids) or type(destinations) is int
    series = Series(
        layout=FILE,
        nodes=network.nodes,
        alpha=alpha,
        source=label,
        seed=seed if is_random else None,
        network=os.fsencode(name).decode(errors="replace"),
        network_id=network.digest,
    )
    if not isinstance(destinations, int | str | None):
        group = network.instance(
            alpha or 2.0, series.source_id(network), destinations, **radio
        ).group
        destinations = None if group is None else len(group)
        ids = None if group is None else json.dumps([network.ids[node] for node in group])
    settings = effective({"destinations": destinations, **radio})
    return replace(series, parameters=tuple(settings.items()), destination_ids=ids)


def _source_label(network: Network, source: str | None) -> str:
    """A node's id, or a word for choosing one. An id wins over a word."""
    if source is None:
        return network.source or (network.ids[0] if FIRST in network.ids else FIRST)
    word = source.strip().lower().replace("center", "centre")
    if word not in (FIRST, *SOURCES) or {word, source} & set(network.ids):
        return network.ids[network.index_of(source)]
    if SOURCES.get(word) and not network.has_points:
        raise InputError(f"A network without positions has no {word}. Name the source's id.")
    return word


def _matches(patterns: list[str], home: Path) -> list[str]:
    names: list[str] = []
    for pattern in patterns:
        pattern = str(Path(pattern).expanduser()) if pattern.startswith("~/") else pattern
        if (home / pattern).is_dir():
            raise InputError(
                f"{pattern!r} is a folder. Name its files, as {pattern.rstrip('/')}/*.csv."
            )
        found = glob.glob(pattern, root_dir=home, recursive=True)  # noqa: PTH207
        found = [pattern] if (home / pattern).is_file() else sorted(found)
        if not (files := [name for name in found if (home / name).is_file()]):
            raise InputError(f"no file matches {pattern!r}, from the folder {home.resolve()}.")
        names += files
    return list(dict.fromkeys(names))
