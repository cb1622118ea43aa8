"""Finding a user's modules and files by reading their imports. Nothing is run."""

import ast
import glob
import sys
from collections.abc import Iterable, Iterator
from importlib.machinery import EXTENSION_SUFFIXES
from importlib.util import decode_source, find_spec
from pathlib import Path

from mebp.errors import InputError, suggest
from pipeline.code.code import ENTRY, Code, Module, imported_from

OURS = {"mebp", "pipeline", "reports"}
_MOST_BYTES = 2**28


def gather(where: str, home: Path, include: Iterable[str] = ()) -> Code:
    """The code that `where` names: a path that ends in .py, or else a dotted module name.

    `include` has patterns for further files, from the folder `home`.
    """
    if where.lower().endswith(".py"):
        path = home / where
        if not path.is_file():
            nearest = suggest(path.name, (other.name for other in path.parent.glob("*.py")))
            raise InputError(f"There is no file {path}.{nearest}")
        entry, root, only = ENTRY, path.resolve().parent, None
        modules = {entry: _read(path.resolve(), is_package=False)}
    else:
        entry, top = where, where.partition(".")[0]
        root = _root_of(top, home)
        only = None if root == home.resolve() else top  # an installed package's neighbours stay
        modules = dict(_along(where, root))
        if entry not in modules:
            raise InputError(f"There is no Python module {where!r} in {root}.")

    return with_imports(entry, modules, included(include, home, root), root, only)


def with_imports(
    entry: str, modules: dict[str, Module], files: dict[str, bytes], root: Path, only: str | None
) -> Code:
    """Add all under `root` that these modules import, or `only` that of one package."""
    never = OURS if root == Path(__file__).parents[2] else {"mebp"}
    pending = list(modules)
    while pending:
        name = pending.pop()
        for imported in _imports(name, modules[name]):
            top = imported.partition(".")[0]
            if imported not in modules and top not in never and only in (None, top):
                found = {k: v for k, v in _along(imported, root) if k not in modules}
                modules |= found
                pending += found
                files |= _extension(imported, root)
    return Code.of(entry, modules, files)


def included(patterns: Iterable[str], home: Path, root: Path) -> dict[str, bytes]:
    """The files that match from `home`, by their paths from `root`."""
    files = {}
    for pattern in patterns:
        names = [pattern] if (home / pattern).exists() else []
        names = names or glob.glob(pattern, root_dir=home, recursive=True)  # noqa: PTH207
        found = (each for name in names for each in [home / name, *(home / name).rglob("[!.]*")])
        paths = [path for path in found if path.is_file() and path.suffix != ".pyc"]
        if not paths:
            raise InputError(f"No file matches {pattern!r}, from the folder {home.resolve()}.")
        for path in (path.parent.resolve() / path.name for path in paths):
            if not path.is_relative_to(root):
                raise InputError(f"{path} must be in {root} or below it, to be sent with the code.")
            files[path.relative_to(root).as_posix()] = read_file(path)
    return files


def read_file(path: Path) -> bytes:
    if path.stat().st_size > _MOST_BYTES:
        raise InputError(f"{path} is past the limit of {_MOST_BYTES >> 20} MiB for a file of code.")
    return path.read_bytes()


def _extension(dotted: str, root: Path) -> dict[str, bytes]:
    """The compiled module of this name, under the name that marks it as one."""
    stem = dotted.replace(".", "/")
    for path in (root / f"{stem}{suffix}" for suffix in EXTENSION_SUFFIXES):
        if path.is_file():
            return {stem + EXTENSION_SUFFIXES[0]: read_file(path)}
    return {}


def _root_of(package: str, home: Path) -> Path:
    """The folder that holds a top-level package: the experiment's own, or where it is installed."""
    if package == "__main__":
        raise InputError(
            "Save your algorithm in a file of its own, and name it as mine.py:improve."
        )
    if package.isidentifier() and package != "mebp":
        if (home / f"{package}.py").is_file() or any((home / package).rglob("*.py")):
            return home.resolve()
        spec = None if package in {*OURS, *sys.stdlib_module_names} else find_spec(package)
        if spec and (place := next(iter(spec.submodule_search_locations or []), spec.origin)):
            return Path(place).parent
    raise InputError(
        f"There is no module {package!r} of yours, in {home.resolve()} or installed. "
        "A file's name needs its ending, as in mine.py:improve."
    )


def _along(dotted: str, root: Path) -> Iterator[tuple[str, Module]]:
    """The module and the packages above it, as far as they are Python source under `root`."""
    parts = dotted.split(".")
    for depth in range(1, len(parts) + 1):
        name, path = ".".join(parts[:depth]), root.joinpath(*parts[:depth])
        if (path / "__init__.py").is_file():
            yield name, _read(path / "__init__.py", is_package=True)
        elif (file := path.with_name(f"{path.name}.py")).is_file():
            yield name, _read(file, is_package=False)
            return
        elif depth < len(parts) and root.joinpath(*parts[:-1], f"{parts[-1]}.py").is_file():
            yield name, Module("", str(path / "__init__.py"), is_package=True)
        else:
            return


def _read(path: Path, *, is_package: bool) -> Module:
    try:
        source = decode_source(path.read_bytes())
        compile(source, str(path), "exec", dont_inherit=True)
    except SyntaxError as error:
        line = f", line {error.lineno}" if error.lineno else ""
        raise InputError(f"{path}{line}: {error.msg}.") from None
    except (ValueError, RecursionError):
        raise InputError(f"{path} is not Python source in UTF-8.") from None
    return Module(source, str(path), is_package)


def _imports(name: str, module: Module) -> Iterator[str]:
    for node in ast.walk(ast.parse(module.source)):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and (base := imported_from(node, name, module)):
            yield base
            yield from (f"{base}.{alias.name}" for alias in node.names)
