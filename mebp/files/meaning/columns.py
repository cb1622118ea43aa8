"""Finding the column that plays a role: the one the user names, or else the one so headed."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from mebp.errors import InputError, suggest
from mebp.files.headings import Heading, read_heading, read_headings
from mebp.files.options import Ambiguity, ReadOptions
from mebp.files.table import RawTable, listed, shorten


@dataclass(frozen=True)
class Columns:
    table: RawTable
    options: ReadOptions

    @cached_property
    def headings(self) -> list[Heading]:
        header = self.table.header or [""] * self.table.width
        if self.named.keys() & {"x", "lat"}:
            return [read_heading(name) for name in header]
        return read_headings(header)

    @cached_property
    def named(self) -> dict[str, int | None]:
        """The user's choice for each role; `None` says that no column plays it."""
        named = {role: self._index(name) for role, name in self.options.named_columns.items()}
        taken = [column for column in named.values() if column is not None]
        if len(set(taken)) < len(taken):
            raise InputError("the option columns gives one column two roles")
        return named

    def is_settled(self, role: str) -> bool:
        """Whether the user has left nothing to guess about this role."""
        in_order = "=" not in (self.options.columns or "=")  # as in id,_,x,y
        return role in self.named or in_order

    def find(self, role: str, *also_headed: str) -> int | None:
        """The column for `role`; failing that, one headed as any of `also_headed`."""
        if self.is_settled(role):
            return self.named.get(role)
        for roles in ([role], also_headed):
            found = [
                column
                for column, heading in enumerate(self.headings)
                if heading.role in roles and column not in self.named.values()
            ]
            if len(found) > 1:
                choices = [self.option({role: column}) for column in found]
                raise Ambiguity(f"{self.labels(found)} could each be {role}", columns=choices)
            if found:
                return found[0]
        return None

    def option(self, roles: Mapping[str, int | None]) -> str:
        """The --columns that gives these roles. It replaces the user's, so repeats that."""
        kept = {
            role: column
            for role, column in self.named.items()
            if column is None or column not in roles.values()
        }
        return ",".join(
            f"{role}={'none' if i is None else self.table.parts.get(i, i + 1)}"
            for role, i in {**kept, **roles}.items()
        )

    def axes_option(self, pair: Sequence[str], axes: list[int]) -> str:
        return self.option(dict(zip((*pair, "z"), axes, strict=False)))

    def first_row(self, roles: Sequence[str], used: Sequence[int | None]) -> str:
        """The first row's values under their roles, and under headings that say something else."""
        row = self.table.row(0)
        return ", ".join(
            f"{role} {shorten(row[i])}"
            + (
                f" [{self.table.label(i)}]"
                if self.table.header and self.table.label(i) != role
                else ""
            )
            for role, i in zip(roles, used, strict=False)
            if i is not None
        )

    def labels(self, columns: Collection[int]) -> str:
        return listed([self.table.label(column) for column in columns])

    def unused_note(self, used: Collection[int | None]) -> list[str]:
        unused = [column for column in range(self.table.width) if column not in used]
        return [f"not used: {self.labels(unused)}"] if unused else []

    def _index(self, name: str) -> int | None:
        header = self.table.header or ()
        folded = [heading.casefold() for heading in header]
        found = (
            [i for i, heading in enumerate(header) if heading == name]
            or [i for i, part in self.table.parts.items() if part == name]
            or [i for i, heading in enumerate(folded) if heading == name.casefold()]
            or [i for i, heading in enumerate(folded) if heading.startswith(f"{name} (".casefold())]
        )
        if len(found) > 1:
            raise InputError(f"several columns are called {name!r}; name the one by its number")
        if found:
            return found[0]
        if name.lower() == "none":
            return None
        if name in map(str, range(1, self.table.width + 1)):
            return int(name) - 1
        if any(header) and not name.isdigit():
            raise InputError(f"there is no column {name!r}.{suggest(name, map(shorten, header))}")
        raise InputError(f"there is no column {name}; they are numbered 1 to {self.table.width}")
