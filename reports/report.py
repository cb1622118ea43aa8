"""Write a report: one page, with its figures and tables as files of their own."""

import math
from pathlib import Path

from duckdb import DuckDBPyConnection

from mebp.errors import InputError, suggest
from reports.analysis.study import Example, Study, analyse
from reports.figures import FIGURES, themed
from reports.page.html import Picture, render_page
from reports.style import save
from reports.tables import TABLES
from reports.tables.latex import to_latex
from reports.tables.table import to_csv

__all__ = ["Example", "write_report"]


def write_report(
    db: DuckDBPyConnection,
    out: Path,
    *,
    title: str,
    margin: float = 0.1,
    where: str | None = None,
    figure: str | None = None,
    example: Example | None = None,
) -> Path:
    """Report on `db`, which has the tables of `reports.schema`, and return the page's path.

    `margin` is the difference in power, in points, within which algorithms are equivalent.
    `where` tells the reader how `db` was filtered. With `figure`, only that figure is written,
    and the path is its PNG file's.
    """
    if not 0 < margin < math.inf:
        raise InputError(f"The margin must be a positive number of points, not {margin}.")
    study = analyse(db, margin, example)
    if figure is not None:
        return _write_one_figure(study, figure, out)

    pictures = {}
    for name in FIGURES:
        if picture := _write_figure(study, name, out):
            pictures[name] = picture
        else:
            for suffix in ("png", "pdf"):
                (out / "figures" / f"{name}.{suffix}").unlink(missing_ok=True)
    tables = {name: make(study) for name, make in TABLES.items()}
    for name, table in tables.items():
        _write(out / "tables" / f"{name}.csv", to_csv(table) if table.rows or table.header else "")
        _write(out / "tables" / f"{name}.tex", to_latex(table) if table.rows else "")
    return _write(out / "index.html", render_page(study, title, where, tables, pictures))


def _write_one_figure(study: Study, name: str, out: Path) -> Path:
    if name in FIGURES and (picture := _write_figure(study, name, out)):
        return picture.png
    with themed():
        possible = [each for each, draw in FIGURES.items() if draw(study)]
    if name in FIGURES:
        problem = f"These results have nothing to draw for the figure {name!r}."
    else:
        nearest = suggest(name, possible)
        problem = f"There is no figure {name!r}.{nearest if nearest.endswith('?') else ''}"
    raise InputError(f"{problem} Available: {', '.join(possible) or 'none'}.")


def _write_figure(study: Study, name: str, out: Path) -> Picture | None:
    png = out / "figures" / f"{name}.png"
    with themed():
        drawing = FIGURES[name](study)
        if drawing is None:
            return None
        save(drawing.figure, png, png.with_suffix(".pdf"))
    return Picture(png, drawing.caption, drawing.figure.get_figwidth())


def _write(path: Path, text: str) -> Path:
    """Without a text, this only removes what an earlier report wrote."""
    path.unlink(missing_ok=True)
    if text:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text, encoding="utf-8", newline="\n")
    return path
