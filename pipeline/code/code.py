"""A user's code as data: hashed without being run, stored, and sent to workers."""

import ast
import hashlib
import re
from collections.abc import Collection
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from pathlib import Path
from typing import NamedTuple, Self, cast

from mebp.errors import InputError, suggest

#: The module name under which a user's file runs. Its own might be that of a library.
ENTRY = "mebp_plugin"
_EXTENSION = re.compile(r"\.(cpython-[^.]*|abi3)\.so$")


@lru_cache(32)
def _parsed(source: str) -> ast.Module:
    return ast.parse(source)


class Module(NamedTuple):
    source: str
    path: str
    is_package: bool


@dataclass(frozen=True)
class Code:
    """A module, those beside it that it imports, and any further files that it needs."""

    digest: str
    entry: str
    modules: dict[str, Module] = field(compare=False, repr=False)
    files: dict[str, bytes] = field(compare=False, repr=False)

    @classmethod
    def of(
        cls, entry: str, modules: dict[str, Module], files: dict[str, bytes], *more: object
    ) -> Self:
        """Stored rows have this digest for a version, so it must never change."""
        content: list[object] = [*sorted((name, each.source) for name, each in modules.items())]
        content += sorted((name, hashlib.sha256(data).hexdigest()) for name, data in files.items())
        digest = hashlib.sha256(repr([*content, *more]).encode()).hexdigest()[:12]
        return cls(digest, entry, modules, files)

    @property
    def has_included_files(self) -> bool:
        return any(not _EXTENSION.search(name) for name in self.files)

    @cached_property
    def names(self) -> set[str]:
        """Those that it imports or looks up, as `bus` in `mebp.bus`."""
        trees = (_parsed(module.source) for module in self.modules.values())
        nodes = [node for tree in trees for node in ast.walk(tree)]
        imported = {node.name for node in nodes if isinstance(node, ast.alias)}
        return imported | {node.attr for node in nodes if isinstance(node, ast.Attribute)}

    def is_generator(self, function: str) -> bool:
        """As far as the source shows."""
        definition = self._definition(function, self.entry)
        return bool(definition and any(map(_yields, definition.body)))

    def is_search(self, function: str, keywords: Collection[str]) -> bool | None:
        """Does it take a starting tree? None if the source does not show."""
        if not (definition := self._definition(function, self.entry)):
            return None
        names = [each.arg for each in (*definition.args.posonlyargs, *definition.args.args)]
        return takes_start(names, len(definition.args.defaults), keywords)

    def _definition(self, function: str, module: str, depth: int = 0) -> ast.FunctionDef | None:
        """Imports are followed."""
        if module not in self.modules or depth > 10:
            return None
        for node in reversed(_parsed(self.modules[module].source).body):
            if isinstance(node, ast.FunctionDef) and node.name == function:
                return node
            for alias in node.names if isinstance(node, ast.ImportFrom) else []:
                if (alias.asname or alias.name) == function:
                    home = imported_from(cast(ast.ImportFrom, node), module, self.modules[module])
                    return self._definition(alias.name, home, depth + 1)
        return None

    def require(self, function: str) -> None:
        """Refuse a name that the entry module plainly does not define."""
        module = self.modules[self.entry]
        nodes = list(ast.walk(_parsed(module.source)))
        functions = [n.name for n in nodes if isinstance(n, ast.FunctionDef | ast.ClassDef)]
        others = [n.asname or n.name for n in nodes if isinstance(n, ast.alias)]
        others += [n.id for n in nodes if isinstance(n, ast.Name) and isinstance(n.ctx, ast.Store)]
        if not {function, "*", "__getattr__"} & {*functions, *others}:
            name = Path(module.path).name
            raise InputError(f"{name} has no function {function!r}.{suggest(function, functions)}")


def takes_start(positional: list[str], defaults: int, keywords: Collection[str]) -> bool:
    """Of a function with these parameters, the last of which have `defaults`."""
    needed = set(positional[1 : len(positional) - defaults])
    return bool((needed | ({"start"} & set(positional))) - {"rng", *keywords})


def imported_from(node: ast.ImportFrom, name: str, module: Module) -> str:
    package = name.split(".") if module.is_package else name.split(".")[:-1]
    above = package[: len(package) - node.level + 1] if node.level else []
    return ".".join(filter(None, [*above, node.module]))


def _yields(node: ast.AST) -> bool:
    if isinstance(node, ast.FunctionDef | ast.Lambda | ast.ClassDef):
        return False
    is_yield = isinstance(node, ast.Yield | ast.YieldFrom)
    return is_yield or any(map(_yields, ast.iter_child_nodes(node)))
