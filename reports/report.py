"""Write a report: one page, with its figures and tables as files of their own."""

import math
import re
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

from duckdb import DuckDBPyConnection

from mebp.errors import InputError, InputWarning, suggest
from reports.analysis.sources import Source, open_source
from reports.analysis.study import Example, Study, study_of
from reports.contents import (
    BIASED,
    Draw,
    in_style,
    is_on_outcomes,
    requested_figure,
    requested_table,
)
from reports.figures import FIGURES
from reports.page.html import Picture, render_page
from reports.parallel import results_of
from reports.settings import Settings
from reports.style import save, widths
from reports.tables import TABLES
from reports.tables.latex import to_floats, to_latex
from reports.tables.table import ReportTable, to_csv

__all__ = ["Example", "write_report"]

_ENDINGS = {"figures": (".png", ".pdf", "-column.pdf"), "tables": (".csv", ".tex", "-floats.tex")}


def write_report(
    db: DuckDBPyConnection,
    out: Path,
    *,
    title: str,
    margin: float = 0.1,
    where: str | None = None,
    figure: str | None = None,
    example: Example | Callable[[], Example] | None = None,
    settings: Settings | None = None,
    processes: int = 1,
    progress: Callable[[str], None] = lambda _: None,
) -> Path:
    """Write a report on the rows in a database. For a result folder, use `pipeline.report`.

    Parameters
    ----------
    db
        It needs the tables `results`, `failures`, `planned` and `runs`, as in `reports.schema`.
    out, title
        The folder to write into, and the page's title.
    margin
        The difference in power, in points, within which two algorithms are equivalent.
    where
        How `db` was filtered, to tell the reader.
    figure
        Write only the figure of this name.
    example, settings
        A network to draw, and what `[report]` says.
    processes, progress
        How many processes draw, and a function that is told how far the report has come.

    Returns
    -------
    Path
        The page, or with `figure` that figure's PNG file.

    Examples
    --------
    ::

        write_report(pipeline.connect("results/paper"), Path("report"), title="Paper")
    """
    if not 0 < margin < math.inf:
        raise InputError(f"The margin must be a positive number of points, not {margin}.")
    source = open_source(db, settings)
    study = study_of(source, margin, example, progress)
    study.warnings += [BIASED] * is_on_outcomes(where)
    own = source.settings
    figures: dict[str, Draw] = {name: partial(draw, study) for name, draw in FIGURES.items()}
    figures |= {
        name: requested_figure(source, name) for name in own.figures if figure in (None, name)
    }
    if figure is not None:
        with in_style(source):
            return _write_one_figure(source, figures, figure, out)

    tables = {name: requested_table(source, study, name) for name in own.tables}
    _remove_earlier(out, own)
    # The example comes first, as it takes the longest.
    names, pictures = sorted(figures, key=lambda name: name != "example"), dict[str, Picture]()
    jobs = [partial(_write_figure, own, figures[name], out / "figures" / name) for name in names]
    with in_style(source), results_of(jobs, processes) as written:
        tables = dict(_write_tables(study, tables, out, progress))
        for done, (name, picture) in enumerate(zip(names, written, strict=True), start=1):
            progress(f"{done} of {len(names)} figures are drawn")
            pictures |= {name: picture} if picture else {}
    empty = [*(own.figures.keys() - pictures), *(n for n in own.tables if not tables[n].rows)]
    for name in sorted(empty):
        study.warnings.append(f"No row has a value for {name}, which [report] asks for.")
        warnings.warn(study.warnings[-1], InputWarning, stacklevel=2)
    ordered = {name: pictures[name] for name in figures if name in pictures}
    files = [name for name in _our_files(own) if (out / name).exists()]
    return _write(out / "index.html", render_page(study, title, where, tables, ordered, files))


def _write_tables(
    study: Study, requested: dict[str, ReportTable], out: Path, progress: Callable[[str], None]
) -> Iterator[tuple[str, ReportTable]]:
    for name in TABLES | requested:
        progress(f"writing the table {name}")
        table = requested[name] if name in requested else TABLES[name](study)
        _write(out / "tables" / f"{name}.csv", to_csv(table.data))
        if table.rows:
            _write(out / "tables" / f"{name}.tex", to_latex(table))
            _write(out / "tables" / f"{name}-floats.tex", to_floats(table))
        yield name, table


def _write_one_figure(source: Source, figures: dict[str, Draw], name: str, out: Path) -> Path:
    own = source.settings
    if name in figures and (picture := _write_figure(own, figures[name], out / "figures" / name)):
        return picture.png
    possible = [each for each, draw in figures.items() if draw(None)]
    possible += [each for each in own.figures if each not in figures]
    if name in figures:
        problem = f"These results have nothing to draw for the figure {name!r}."
    else:
        nearest = suggest(name, possible)
        problem = f"There is no figure {name!r}.{nearest if nearest.endswith('?') else ''}"
    raise InputError(f"{problem} Available: {', '.join(possible) or 'none'}.")


def _write_figure(settings: Settings, draw: Draw, stem: Path) -> Picture | None:
    """One that is wider than a column is drawn again for one."""
    if not (drawing := draw(None)):
        return None
    png, pdf, in_column = (Path(f"{stem}{ending}") for ending in _ENDINGS["figures"])
    save(drawing.figure, png, pdf, caption=drawing.caption)
    in_column.unlink(missing_ok=True)
    width = drawing.figure.get_figwidth()
    if width > widths(settings)[0] and (narrow := draw("column")):
        save(narrow.figure, in_column, caption=narrow.caption)
    return Picture(png, drawing.caption, width > 4)


def _our_files(settings: Settings) -> list[str]:
    names = {"figures": [*FIGURES, *settings.figures], "tables": [*TABLES, *settings.tables]}
    return [
        f"{kind}/{name}{end}" for kind in names for name in names[kind] for end in _ENDINGS[kind]
    ]


def _remove_earlier(out: Path, settings: Settings) -> None:
    """An earlier page links to all its files, also to those of a user's that are now gone."""
    page = (out / "index.html").read_text(errors="replace") if (out / "index.html").exists() else ""
    linked = re.findall(r'<a href="((?:figures|tables)/[\w-]+\.\w+)">', page)
    for name in {*linked, *_our_files(settings)}:
        (out / name).unlink(missing_ok=True)


def _write(path: Path, text: str) -> Path:
    if text:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.unlink(missing_ok=True)
        path.write_text(text, encoding="utf-8", newline="\n")
    return path
