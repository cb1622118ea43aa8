"""From a `[report]` as a user wrote it to settings, refusing names that stand for nothing."""

from collections.abc import Collection, Iterable, Mapping
from pathlib import Path
from typing import Any

from mebp.algorithms.names import describe, variants_of
from mebp.errors import InputError, suggest
from mebp.text.wording import listing
from reports.settings import ReportKeys, Settings, validated

_LARGEST_STYLE = 2**20


def read_settings(
    table: Mapping[str, Any], origin: str, home: Path, algorithms: Collection[str]
) -> Settings:
    """`origin` is what messages call the table, and a style file is looked for in `home`."""
    settings = Settings.model_construct(**dict(validated(ReportKeys, table, origin)))
    lists = {"algorithms": settings.algorithms, "focus": filter(None, [settings.focus])}
    lists |= {"labels": settings.labels, "colours": settings.colours}
    for kind, own in (("figures", settings.figures), ("tables", settings.tables)):
        lists |= {f"{kind}, {name}, algorithms": each.algorithms for name, each in own.items()}
    for key, names in lists.items():
        require_known(names, algorithms, f"{origin}, {key}")
    if settings.focus and not settings.focus_among(settings.chosen(algorithms)):
        variants = variants_of(settings.focus, settings.chosen(algorithms))
        advice = f"Choose {listing(variants[:4], 'or')}." if variants else "Add it to algorithms."
        raise InputError(f"{origin}, focus: it must be one of the report's algorithms. {advice}")
    if settings.style and settings.style.endswith(".mplstyle"):
        sheet = _style_sheet(home / Path(settings.style).expanduser(), f"{origin}, style")
        return settings.model_copy(
            update={"style": Path(settings.style).name, "style_sheet": sheet}
        )
    return settings


def require_known(names: Iterable[str], algorithms: Collection[str], place: str) -> None:
    for name in names:
        try:
            is_known = variants_of(name, algorithms)
        except InputError as error:
            raise InputError(f"{place}: {error}") from None
        if not is_known:
            families = [describe(each).family for each in algorithms]
            in_files = [family for family in families if family.endswith(f":{name}")]
            choices = algorithms if describe(name).family in families else families
            advice = suggest(in_files[0] if in_files else name, choices)
            raise InputError(f"{place}: there is no algorithm {name!r}.{advice}")


def _style_sheet(path: Path, place: str) -> str:
    from reports.style import style_of  # loads Matplotlib

    try:
        if not path.is_file() or path.stat().st_size > _LARGEST_STYLE:
            advice = suggest(path.name, [each.name for each in path.parent.glob("*.mplstyle")])
            raise InputError(f"there is no style file {path} of up to 1 MiB.{advice}")
        style_of(sheet := path.read_text(encoding="utf-8-sig", errors="replace"))
    except InputError as error:
        raise InputError(f"{place}: {error}") from None
    return sheet
