"""A result folder as DuckDB tables."""

import re
import tempfile
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress

import duckdb
from duckdb import DuckDBPyConnection

from mebp.errors import InputError, InputWarning
from mebp.tables.columns import KEY
from mebp.tables.views import explained, gaps
from mebp.text.wording import listing, some
from pipeline.signals import on_signal
from pipeline.store.attaching import attach
from pipeline.store.checksums import DamagedFile
from pipeline.store.folder import DETAILS, Folder
from pipeline.store.read_only import allow_condition

#: What a row is known by, as SQL columns.
ROW_KEY = ", ".join(f'"{name}"' for name in KEY)

_TEXT = r"'(?:[^']|'')*'"  # in SQL
_IS_ASKED = """
    ON asked.series_id = tried.series_id AND asked.algorithm = tried.algorithm
    AND tried.replicate < asked.instances AND tried."repeat" < asked.repeats
"""
# A failure counts while its work is still asked for and has not since succeeded.
_OUTSTANDING = f"""
    SELECT tried.* FROM main.failure_log AS tried SEMI JOIN stored.planned AS asked {_IS_ASKED}
    ANTI JOIN stored.results USING ({ROW_KEY})
    QUALIFY row_number() OVER (PARTITION BY {ROW_KEY} ORDER BY run_id DESC) = 1
"""
_NAMED_ALGORITHMS = """
    FROM stored.algorithms WHERE algorithm IN (
        SELECT DISTINCT algorithm FROM main.results UNION SELECT algorithm FROM main.planned
    )
"""


def new_database(scratch: str) -> DuckDBPyConnection:
    """One that downloads nothing, prints nothing, and spills to no folder of the user's."""
    settings = {"autoinstall_known_extensions": False, "python_enable_replacements": False}
    db = duckdb.connect(config={**settings, "temp_directory": scratch})
    # In a notebook without ipywidgets there is no bar, and DuckDB refuses even this.
    with suppress(duckdb.InvalidInputException):
        db.execute("SET enable_progress_bar = false")
    return db


@contextmanager
def connect() -> Iterator[DuckDBPyConnection]:
    """An empty database, whose queries a signal interrupts."""
    with tempfile.TemporaryDirectory(prefix="mebp-") as scratch, new_database(scratch) as db:
        try:
            with on_signal(db.interrupt):
                yield db
        except (duckdb.InterruptException, RuntimeError) as error:
            if isinstance(error, duckdb.Error) or str(error) == "Query interrupted":
                raise KeyboardInterrupt from None
            raise


@contextmanager
def on_two_threads(db: DuckDBPyConnection) -> Iterator[None]:
    """For our own passes over every row, whose memory grows with the threads.

    A low `memory_limit` would not do: under one, DuckDB now and then fails a query that fits.
    """
    db.execute("SET threads = 2")
    try:
        yield
    except (duckdb.OutOfMemoryException, duckdb.IOException) as error:
        problem = str(error).splitlines()[0]
        raise OSError(f"{problem}\nA large folder needs memory, and room in TMPDIR") from None


@contextmanager
def open_database(
    folder: Folder,
    *,
    where: str | None = None,
    planned: bool = False,
    damaged: list[DamagedFile] | None = None,
) -> Iterator[DuckDBPyConnection]:
    """The folder as it is now, even while a run writes to it.

    A damaged file raises, unless there is a list to put it in. `where` narrows the tables, and
    `planned` leaves out results that the last experiment did not ask for.
    """
    with connect() as db:
        attach(db, folder, "stored", damaged)
        show_tables(db, where, planned)
        yield db


def show_tables(db: DuckDBPyConnection, where: str | None = None, planned: bool = False) -> None:
    """Make the tables that users know from those in the schema `stored`."""
    queries = {name: f"FROM stored.{name}" for name in ("results", "planned", "failure_log")}
    if planned:
        for name in ("results", "failure_log"):
            queries[name] += f" AS tried SEMI JOIN stored.planned AS asked {_IS_ASKED}"
    if where:
        _narrow(db, queries, where)
        queries = {}
    queries |= {
        "runs": "FROM stored.runs",
        "machines": "FROM stored.machines",
        "algorithms": _NAMED_ALGORITHMS,
        "failures": _OUTSTANDING,
        "gaps": gaps("main.results", "main.results"),
    }
    for name in DETAILS:  # a kill may have come between their write and that of their rows
        queries[name] = f"FROM stored.{name} SEMI JOIN main.results USING ({ROW_KEY})"
    for name, query in queries.items():
        db.execute(f"CREATE VIEW {name} AS {query}")


def _unknown_algorithms(db: DuckDBPyConnection, where: str) -> str:
    """A sentence, if the condition compares `algorithm` with a name that no row has."""
    lists = re.findall(
        rf"(?i)\balgorithm\W?\s*(?:[=!<>]+|(?:not\s+)?in\s*[(\[])((?:\s*{_TEXT}\s*,?)+)", where
    )
    named = [text[1:-1].replace("''", "'") for text in re.findall(_TEXT, " ".join(lists))]
    stored = [name for (name,) in db.sql("SELECT algorithm FROM stored.algorithms").fetchall()]
    if unknown := [repr(name) for name in named if name not in stored]:
        return (
            f" No row has the algorithm {listing(unknown, 'or')}. The names are {some(stored, 30)}."
        )
    return ""


def _narrow(db: DuckDBPyConnection, queries: dict[str, str], where: str) -> None:
    try:
        allow_condition(db, where)
        db.sql(queries["results"]).filter(where).create_view("results")
        is_empty = not db.sql("FROM results LIMIT 1").fetchall()
    except duckdb.Error as error:
        raise InputError(f"Cannot use the condition {where!r}: {explained(error)}") from None
    unknown = _unknown_algorithms(db, where)
    if is_empty:
        raise InputError(f"No result meets the condition {where!r}.{unknown}")
    if unknown:
        warnings.warn(unknown.strip(), InputWarning, stacklevel=2)
    for name in ("planned", "failure_log"):
        try:
            db.sql(queries[name]).filter(where).create_view(name)
        except duckdb.BinderException:  # it speaks of a result, which work to do does not have
            db.sql(queries[name]).limit(0).create_view(name)
