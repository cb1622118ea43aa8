"""A plan's own files in the folder, which let it be reported on and replayed anywhere."""

import re
from base64 import b64decode, b64encode
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
import pyarrow as pa

from mebp.errors import InputError
from mebp.files.network import Network
from mebp.tables.schema import PLANNED, SERIES
from pipeline.code.code import Code, Module
from pipeline.plan.plan import Plan
from pipeline.store.atomic import write_table
from pipeline.store.checksums import (
    DamagedFile,
    json_with_checksum,
    verified,
    verified_json,
    with_checksum,
)
from pipeline.store.folder import Folder


def store_plan(folder: Folder, plan: Plan) -> None:
    for digest, network in plan.networks.items():
        folder.keep(folder.networks / digest, with_checksum(network.to_bytes()))
    for code in {code for algorithm in plan.algorithms for code in algorithm.codes}:
        modules = {  # without the paths of this machine, as a folder may be sent to others
            name: module._asdict() | {"path": Path(module.path).name}
            for name, module in code.modules.items()
        }
        files = {name: b64encode(data).decode() for name, data in code.files.items()}
        fields = {"entry": code.entry, "modules": modules, "files": files}
        folder.keep(folder.plugins / f"{code.digest}.json", json_with_checksum(fields))
    write_table(folder.plan, _planned(plan))


def read_network(folder: Folder, digest: str) -> Network:
    data, end = verified(path := _existing(folder.networks, digest))
    try:
        if (network := Network.from_bytes(data[:end])).digest == digest:
            return network
    except InputError:
        pass
    raise DamagedFile(path, "it is not the network that its name stands for")


def read_code(folder: Folder, digest: str) -> Code:
    stored = verified_json(path := _existing(folder.plugins, digest, ".json"))
    try:
        modules = {name: Module(**module) for name, module in stored["modules"].items()}
        files = {name: b64decode(data) for name, data in stored.get("files", {}).items()}
        code = Code.of(stored["entry"], modules, files)
        if "checksum" in stored or code.digest == digest:
            return replace(code, digest=digest)
    except (ValueError, KeyError, TypeError, AttributeError):
        pass
    raise DamagedFile(path, "it is not the code that its name stands for")


def damaged_inputs(folder: Folder) -> Iterator[DamagedFile]:
    for place, read in ((folder.networks, read_network), (folder.plugins, read_code)):
        for path in place.glob("[!.]*"):
            try:
                if re.fullmatch(r"[0-9a-f]{64}|[0-9a-f]{12}\.json", path.name):
                    read(folder, path.stem)
            except DamagedFile as damage:
                yield damage


def _existing(place: Path, digest: str, suffix: str = "") -> Path:
    """The digest is from a stored table, and must not lead out of the folder."""
    if not (path := place / (re.sub(r"[^0-9a-f]", "_", digest) + suffix)).exists():
        raise InputError(f"{path} is missing. Run the experiment again to restore it.")
    return path


def _planned(plan: Plan) -> pa.Table:
    requests = [plan.requests[key] for key in plan.series]
    rows = pa.Table.from_pylist([each.as_row() for each in plan.series.values()], SERIES)
    names = [name for own in requests for name in own]
    asked = [request for own in requests for request in own.values()]
    columns = [
        *rows.take(np.arange(len(rows)).repeat([*map(len, requests)])).columns,
        names,
        [request.instances for request in asked],
        [plan.repeats[name] for name in names],
        [request.timeout for request in asked],
    ]
    return pa.table(columns, schema=PLANNED)
