"""`[report]`: read from an experiment or a file, checked, and kept in the folder."""

import os
import warnings
from collections.abc import Iterable, Mapping
from itertools import islice
from pathlib import Path
from typing import Any

from duckdb import DuckDBPyConnection

from mebp.algorithms.names import describe, in_order
from mebp.errors import InputError, InputWarning
from pipeline.experiment.loading import find, read_toml
from pipeline.plan.plan import Plan
from pipeline.store.checksums import DamagedFile, json_with_checksum, verified_json
from pipeline.store.database import open_database
from pipeline.store.folder import Folder
from reports.configuring import read_settings
from reports.settings import Settings, validated

#: A file with a `[report]`, or that table as a dictionary.
Config = str | os.PathLike[str] | Mapping[str, Any]

_ALGORITHMS = "SELECT algorithm FROM stored.algorithms"
_MOST_REHEARSED = 20_000  # rows


def settings_of(folder: Folder, db: DuckDBPyConnection, config: Config | None = None) -> Settings:
    """Those that the folder keeps, or else those of `config`. `db` has the folder open."""
    stored = _column(db, _ALGORITHMS)
    if config is None:
        return _having_seen(_kept(folder), stored)
    if isinstance(config, Mapping):
        table, origin, home = config.get("report", config), "The config", Path()
    else:
        path = find(config)
        found = {key.strip().lower(): each for key, each in read_toml(path, str(config))[0].items()}
        if "report" not in found:
            raise InputError(f"{config} has no [report] table.")
        table, origin, home = found["report"], f"{config}, [report]", path.parent
    settings = read_settings(table, origin, home, stored)
    return _having_seen(settings, _kept_if_whole(folder).seen, stored)


def planned_settings(plan: Plan, folder: Folder) -> Settings:
    """The experiment's, or without any the folder's. This refuses what the report would."""
    kept, names = _kept_if_whole(folder), in_order(each.name for each in plan.algorithms)
    names.sort(key=lambda name: not describe(name).is_users)  # which get the clearest looks
    seen = kept.seen or _stored(folder, _ALGORITHMS)
    if plan.experiment.report is None:
        return _having_seen(kept, seen, names)
    settings = read_settings(plan.experiment.report, "[report]", plan.home, [*seen, *names])
    if settings.figures or settings.tables:
        from reports.rehearsal import rehearse  # takes a second to load

        codes = {code for algorithm in plan.algorithms for code in algorithm.codes}
        texts = [module.source for code in codes for module in code.modules.values()]
        texts += [data.decode(errors="ignore") for code in codes for data in code.files.values()]
        texts += map(repr, _stored(folder, "SELECT DISTINCT name FROM metrics"))
        if any(not code.modules and not code.files for code in codes):  # an installed program's
            texts.append(str(plan.experiment.report))
        rows = (
            series.as_row() | {"algorithm": name}
            for series in plan.series.values()
            for name in plan.requests[series.id]
        )
        rehearse(settings, islice(rows, _MOST_REHEARSED), "\n".join(texts))
    return _having_seen(settings, seen, names)


def merged_settings(folders: list[Folder]) -> Settings:
    """Those of the first folder that has any, with the looks of the first that saw each name."""
    kept = [_kept(folder) for folder in folders]
    first = next((each for each in kept if each.model_fields_set - {"seen"}), kept[0])
    seen = (each.seen or _stored(f, _ALGORITHMS) for each, f in zip(kept, folders, strict=True))
    return _having_seen(first.model_copy(update={"seen": []}), *seen)


def keep_settings(folder: Folder, settings: Settings) -> None:
    folder.keep(folder.settings, json_with_checksum(settings.model_dump(exclude_defaults=True)))


def _kept(folder: Folder) -> Settings:
    if not folder.settings.exists():
        return Settings()
    try:
        fields = verified_json(folder.settings)
    except DamagedFile:
        raise InputError(
            f"{folder.settings} is damaged. To replace it, run the experiment again, or give "
            "its file to mebp report with --config."
        ) from None
    fields.pop("checksum", None)
    return validated(Settings, fields, str(folder.settings))


def _kept_if_whole(folder: Folder) -> Settings:
    try:
        return _kept(folder)
    except InputError:
        warnings.warn(f"{folder.settings} is damaged, and is replaced.", InputWarning, stacklevel=2)
        return Settings()


def _having_seen(settings: Settings, *groups: Iterable[str]) -> Settings:
    seen = dict.fromkeys([*settings.seen, *(name for group in groups for name in group)])
    return settings.model_copy(update={"seen": list(seen)})


def _stored(folder: Folder, query: str) -> list[str]:
    if not folder.exists:
        return []
    with open_database(folder, damaged=[]) as db:
        return _column(db, query)


def _column(db: DuckDBPyConnection, query: str) -> list[str]:
    return [name for (name,) in db.sql(query).fetchall()]
