"""The `mebp` command: its subcommands, and how errors become messages and exit statuses."""

import errno
import gc
import os
import sys
from typing import Annotated, NoReturn

import typer

from mebp.errors import InputError
from pipeline.cli import drop, merge, new, plot, query, report, run, show, solve, status
from pipeline.cli.reading import word_warnings_plainly
from pipeline.errors import ClusterError, SandboxLost, is_machines_fault
from pipeline.signals import interruptible

app = typer.Typer(
    help="Benchmark minimum energy broadcast and multicast. To begin: mebp run paper",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for _module in (run, new, status, query, report, plot, show, merge, drop, solve):
    app.command()(getattr(_module, _module.__name__.rpartition(".")[2]))


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"mebp {version('mebp')}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", help="Show the version.", callback=_print_version)
    ] = False,
) -> None:
    pass


def main() -> None:
    if sys.getfilesystemencoding() == "ascii" and os.environ.get("PYTHONUTF8") != "1":
        # In such a locale, no file could have an accented name.
        os.execve(sys.executable, sys.orig_argv, os.environ | {"PYTHONUTF8": "1"})
    # The client does no linear algebra, and a pool of spinning threads slows every import.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(50_000)  # the default has Python collect hundreds of times while it imports
    for stream in (sys.stdout, sys.stderr):
        stream.reconfigure(errors="replace")  # type: ignore[union-attr]
    word_warnings_plainly()
    try:
        with interruptible():
            app(prog_name="mebp")
    except InputError as error:
        _fail(error, str(error), 2)
    except (ClusterError, SandboxLost) as error:
        _fail(error, str(error), 1)
    except UnicodeEncodeError as error:
        _fail(error, f"This locale cannot write {error.object!a}. Set PYTHONUTF8=1.", 2)
    except MemoryError as error:
        _fail(error, "This machine ran out of memory.", 1)
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        hint = " Raise the limit with ulimit -n." * (error.errno == errno.EMFILE)
        _fail(
            error, f"{place}{error.strerror or error}.{hint}", 1 if is_machines_fault(error) else 2
        )
    finally:
        gc.freeze()  # or Python spends a third of a second on collecting as it exits


def _fail(error: BaseException, message: str, status: int) -> NoReturn:
    lines = [f"Error: {message}", *getattr(error, "__notes__", [])]
    text = "".join(c if c.isprintable() or c == "\n" else " " for c in "\n".join(lines))
    print(text, file=sys.stderr)
    sys.exit(status)
