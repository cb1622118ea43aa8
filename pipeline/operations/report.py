"""A result folder's report."""

import os
from html import escape
from pathlib import Path, PosixPath

from duckdb import DuckDBPyConnection

import mebp
from mebp.errors import InputError
from pipeline.plan.series import Series
from pipeline.store.database import on_two_threads, open_database
from pipeline.store.folder import Folder
from pipeline.store.inputs import read_network
from reports.report import Example, write_report

_EXAMPLE_NODES, _EXAMPLE_TRIES = 30, 10
_LARGEST_STORED_EXAMPLE = 300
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
) -> Path:
    """Write the report into `out`, by default the folder's report/, and return its page.

    `where` is a condition in SQL on `results`, and `planned` keeps to the rows that the last
    experiment asks for. With `figure`, only that one is written.
    """
    stored = Folder.existing(folder)
    name, margin = stored.read_manifest()
    target = stored.report if out is None else Path(out)
    if target.resolve() != stored.report.resolve():
        _refuse_foreign(target)
    with open_database(stored, where=where, planned=planned) as db, on_two_threads(db):
        example = _example(stored, db)
        written = write_report(
            db, target, title=name, margin=margin, where=where, figure=figure, example=example
        )
    return Written(written)


def _refuse_foreign(out: Path) -> None:
    """A report replaces files of its own names, so it goes only where there are no others'."""
    if not out.exists():
        return
    page = out / "index.html"
    if page.is_file():
        is_ours = b'name="generator" content="mebp"' in page.read_bytes()[:2000]
    else:
        is_ours = out.is_dir() and {path.name for path in out.iterdir()} <= {"figures", "tables"}
    if not is_ours:
        raise InputError(f"{out} holds something other than a report. Choose another --out.")


def _example(folder: Folder, db: DuckDBPyConnection) -> Example | None:
    """BIP and BUS on a network that is like the smallest in the results, and can be taken in."""
    smallest = db.sql(f"""
        FROM results WHERE network_id IS NULL OR nodes <= {_LARGEST_STORED_EXAMPLE}
        ORDER BY nodes < 10, nodes, layout <> 'uniform', alpha, series_id, replicate LIMIT 1
    """)
    for row in smallest.to_arrow_table().to_pylist():
        series = Series.of(row)
        if series.network_id:
            instance = series.instance(0, read_network(folder, series.network_id))
            return _before_and_after(instance, f"The network {series.network}")
        small = series.at_most(_EXAMPLE_NODES)
        what = (
            f"A network of {small.nodes} nodes in the {small.layout} layout, alpha {small.alpha:g}"
        )
        tries = [_before_and_after(small.instance(n), what) for n in range(_EXAMPLE_TRIES)]
        return max(tries, key=lambda each: each.trees["bus"].arc_exchanges)
    return None


def _before_and_after(instance: mebp.Instance, what: str) -> Example:
    start = mebp.bip(instance)
    caption = f"{what}, before and after BUS. It is an illustration, and not a typical saving."
    return Example(instance, {"bip": start, "bus": mebp.bus(instance, start)}, caption)
