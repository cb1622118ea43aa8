"""A result folder's report, or one table or figure of it."""

import os
import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache, partial
from html import escape
from pathlib import Path, PosixPath
from time import monotonic
from typing import Any

import matplotlib
import pandas as pd
from duckdb import DuckDBPyConnection
from matplotlib.axes import Axes
from matplotlib.figure import Figure

import mebp
from mebp.errors import InputError, InputWarning, located, suggest
from pipeline.operations.settings import Config, keep_settings, settings_of
from pipeline.paths import local_path, names_in
from pipeline.plan.series import Series
from pipeline.store.database import on_two_threads, open_database
from pipeline.store.folder import Folder
from pipeline.store.inputs import read_network
from reports.analysis.requested import figure_cells
from reports.analysis.sources import open_source
from reports.analysis.study import study_of
from reports.configuring import require_known
from reports.contents import BIASED, in_style, is_on_outcomes, requested_table
from reports.figures.own import draw_on, own_figure
from reports.report import Example, write_report
from reports.settings import FigureSettings, Settings, validated
from reports.style import lay_out
from reports.tables import TABLES

_EXAMPLE_NODES, _EXAMPLE_TRIES = 30, 10
_LARGEST_STORED_EXAMPLE = 300
_QUIET_SECONDS = 4.0
_WITHIN_FRAME = '<head><base href="about:srcdoc">'  # or links would lead to the notebook's page


class Written(PosixPath):
    """A path that a notebook shows as the page or the picture that it is."""

    def _repr_html_(self) -> str | None:
        if self.suffix != ".html":
            return None
        page = escape(self.read_text(encoding="utf-8").replace("<head>", _WITHIN_FRAME, 1))
        return f'<iframe srcdoc="{page}" sandbox style="width: 100%; height: 700px"></iframe>'

    def _repr_png_(self) -> bytes | None:
        return self.read_bytes() if self.suffix == ".png" else None


def report(
    folder: str | os.PathLike[str],
    out: str | os.PathLike[str] | None = None,
    *,
    where: str | None = None,
    planned: bool = False,
    figure: str | None = None,
    config: Config | None = None,
    progress: bool = True,
    processes: int = 1,
) -> Path:
    """Write a result folder's report: a page, with its figures and tables as files of their own.

    Parameters
    ----------
    folder
        A result folder.
    out
        Where to write. By default, into the folder's report/.
    where
        A condition in SQL on `results`, to report on just those rows.
    planned
        Keep to the rows that the last experiment asks for.
    figure
        Write only the figure of this name.
    config
        A file with a `[report]` table, or that table as a dictionary. The folder keeps it.
    progress
        Whether a long report says how far it has come.
    processes
        How many processes draw the figures, on Linux. The command uses one for each core.

    Returns
    -------
    Path
        The page, or with `figure` that figure's PNG file.

    Examples
    --------
    ::

        report("results/paper", config={"style": "ieee", "labels": {"bus": "BUS"}})
    """
    stored = Folder.existing(folder)
    name, margin = stored.read_manifest()
    target = stored.report if out is None else local_path(out)
    if target.resolve() != stored.report.resolve():
        _refuse_foreign(target)
    with _opened(stored, where, planned, config) as (db, settings):
        written = write_report(
            db,
            target,
            title=name,
            margin=margin,
            where=where,
            figure=figure,
            example=_example(stored, db),
            settings=settings,
            processes=processes,
            progress=_now_and_then() if progress else lambda _: None,
        )
    if config is not None:
        try:
            keep_settings(stored, settings)
        except OSError as error:
            warnings.warn(
                f"The folder cannot keep these settings: {error}", InputWarning, stacklevel=2
            )
    return Written(written)


def table(folder: str | os.PathLike[str], name: str, where: str | None = None) -> pd.DataFrame:
    """Give one of the report's tables, as its CSV file has it. This writes nothing.

    Parameters
    ----------
    folder
        A result folder.
    name
        Such as ranking, overall or comparisons, or a table of the folder's `[report]`.
    where
        A condition in SQL on `results`, to use just those rows.

    Returns
    -------
    pandas.DataFrame
        The table, which is empty if it does not apply to these results.

    Examples
    --------
    ::

        table("results/paper", "overall")[["algorithm", "baseline", "verdict"]]
    """
    stored = Folder.existing(folder)
    with _opened(stored, where) as (db, settings):
        if name not in (names := [*TABLES, *settings.tables]):
            raise InputError(f"A report has no table {name!r}.{suggest(name, names)}")
        study = study_of(source := open_source(db, settings), stored.read_manifest().margin)
        made = (
            requested_table(source, study, name) if name in settings.tables else TABLES[name](study)
        )
    return made.data.infer_objects()


def plot(folder: str | os.PathLike[str], *, ax: Axes | None = None, **keys: Any) -> Figure:
    """Draw one figure of a result folder, with the folder's labels, colours and style.

    Parameters
    ----------
    folder
        A result folder.
    ax
        A panel of your own figure to draw on. Its size and fonts stay yours.
    **keys
        Those of `[report.figures.NAME]`, such as `y`, `x`, `kind`, `panels` and `where`.

    Returns
    -------
    matplotlib.figure.Figure
        The figure, to change further or to save.

    Examples
    --------
    ::

        plot("results/paper", y="gap", x="nodes").savefig("gap.pdf")
    """
    given = {key: value for key, value in keys.items() if value is not None}
    figure = validated(FigureSettings, given, "The figure")
    with _opened(Folder.existing(folder)) as (db, settings), located("The figure"):
        source = open_source(db, settings)
        require_known(figure.algorithms, source.described, "algorithms")
        cells = figure_cells(source, figure)
        if not any(cell.mean for cell in cells):
            raise InputError("no row has a value for it.")
        if is_on_outcomes(figure.where):
            warnings.warn(BIASED, InputWarning, stacklevel=2)
        if ax is not None:
            with matplotlib.rc_context({"text.parse_math": False, "text.usetex": False}):
                draw_on(ax, source, figure, cells)
            return ax.figure.figure
        with in_style(source, str(figure)):
            lay_out(drawn := own_figure(source, figure, cells, None).figure)
            return drawn


@contextmanager
def _opened(
    folder: Folder, where: str | None = None, planned: bool = False, config: Config | None = None
) -> Iterator[tuple[DuckDBPyConnection, Settings]]:
    with open_database(folder, where=where, planned=planned) as db, on_two_threads(db):
        yield db, settings_of(folder, db, config)


def _now_and_then() -> Callable[[str], None]:
    said = monotonic()

    def say(text: str) -> None:
        nonlocal said
        if monotonic() - said > _QUIET_SECONDS:
            said = monotonic()
            print(f"Report: {text}.", file=sys.stderr)

    return say


def _refuse_foreign(out: Path) -> None:
    """A report replaces files of its own names, so it goes only where there are no others'."""
    if not out.exists():
        return
    page = out / "index.html"
    if page.is_file():
        is_ours = b'name="generator" content="mebp"' in page.read_bytes()[:2000]
    else:
        is_ours = out.is_dir() and names_in(out) <= {"figures", "tables"}
    if not is_ours:
        raise InputError(f"{out} holds something other than a report. Choose another --out.")


def _example(folder: Folder, db: DuckDBPyConnection) -> Callable[[], Example] | None:
    """BIP and BUS on a network that is like the smallest in the results, and can be taken in."""
    smallest = db.sql(f"""
        FROM results WHERE network_id IS NULL OR nodes <= {_LARGEST_STORED_EXAMPLE}
        ORDER BY nodes < 10, nodes, layout <> 'uniform', alpha, series_id, replicate LIMIT 1
    """)
    for row in smallest.to_arrow_table().to_pylist():
        return cache(partial(_example_of, folder, Series.of(row)))
    return None


def _example_of(folder: Folder, series: Series) -> Example:
    if series.network_id:
        instances = [series.instance(0, read_network(folder, series.network_id))]
        what = f"The network {series.network}"
    else:
        small = series.at_most(_EXAMPLE_NODES)
        instances = [small.instance(replicate) for replicate in range(_EXAMPLE_TRIES)]
        what = (
            f"A network of {small.nodes} nodes in the {small.layout} layout, alpha {small.alpha:g}"
        )
    caption = f"{what}, before and after BUS. It is an illustration, and not a typical saving."
    tries = (
        Example(each, {"bip": (start := mebp.bip(each)), "bus": mebp.bus(each, start)}, caption)
        for each in instances
    )
    return max(tries, key=lambda each: each.trees["bus"].arc_exchanges)
