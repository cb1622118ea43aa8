"""A user's code as data: gathered and hashed here without being run, and sent to workers."""

import ast
import hashlib
import sys
from collections.abc import Iterator
from dataclasses import dataclass, field
from importlib.util import decode_source, find_spec
from pathlib import Path
from typing import NamedTuple

from mebp.errors import InputError, suggest

#: The module name under which a user's file runs. Its own might be that of a library.
ENTRY = "mebp_plugin"
_OURS = {"mebp", "pipeline", "reports"}


class Module(NamedTuple):
    source: str
    path: str
    is_package: bool


@dataclass(frozen=True)
class Code:
    """A module, and those beside it that it imports."""

    digest: str
    entry: str
    modules: dict[str, Module] = field(compare=False, repr=False)

    def require(self, function: str) -> None:
        """Refuse a name that the entry module plainly does not define."""
        module = self.modules[self.entry]
        nodes = list(ast.walk(ast.parse(module.source)))
        functions = [n.name for n in nodes if isinstance(n, ast.FunctionDef | ast.ClassDef)]
        others = [n.asname or n.name for n in nodes if isinstance(n, ast.alias)]
        others += [n.id for n in nodes if isinstance(n, ast.Name) and isinstance(n.ctx, ast.Store)]
        if not {function, "*", "__getattr__"} & {*functions, *others}:
            name = Path(module.path).name
            raise InputError(f"{name} has no function {function!r}.{suggest(function, functions)}")


def gather(where: str, home: Path) -> Code:
    """The code that `where` names: a path that ends in .py, or else a dotted module name."""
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

    never = _OURS if root == Path(__file__).parents[2] else {"mebp"}
    pending = list(modules)
    while pending:
        name = pending.pop()
        for imported in _imports(name, modules[name]):
            top = imported.partition(".")[0]
            if imported not in modules and top not in never and only in (None, top):
                found = {k: v for k, v in _along(imported, root) if k not in modules}
                modules |= found
                pending += found
    content = repr(sorted((name, module.source) for name, module in modules.items()))
    return Code(hashlib.sha256(content.encode()).hexdigest()[:12], entry, modules)


def _root_of(package: str, home: Path) -> Path:
    """The folder that holds a top-level package: the experiment's own, or where it is installed."""
    if package == "__main__":
        raise InputError(
            "Save your algorithm in a file of its own, and name it as mine.py:improve."
        )
    if package.isidentifier() and package != "mebp":
        if (home / f"{package}.py").is_file() or any((home / package).rglob("*.py")):
            return home.resolve()
        spec = None if package in {*_OURS, *sys.stdlib_module_names} else find_spec(package)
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
    package = name.split(".") if module.is_package else name.split(".")[:-1]
    for node in ast.walk(ast.parse(module.source)):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            above = package[: len(package) - node.level + 1] if node.level else []
            if base := ".".join(filter(None, [*above, node.module])):
                yield base
                yield from (f"{base}.{alias.name}" for alias in node.names)
