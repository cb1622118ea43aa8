"""A network as a file gives it: nodes and their positions or costs, but no alpha."""

import hashlib
import json
import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from mebp.arrays import Floats
from mebp.errors import InputError, suggest
from mebp.problem.radio import Radio
from mebp.text.wording import count

if TYPE_CHECKING:
    from mebp.problem.instance import Instance

_MAGIC = b"mebp network 1"
_SUGGESTED_FROM = 20_000  # ids; fuzzy matching against millions would take a minute


@dataclass(frozen=True, eq=False)
class Network:
    """Named nodes with either `points`, shape (n, 2) or (n, 3), or a `matrix`, shape (n, n)."""

    ids: tuple[str, ...]
    points: Floats | None = None
    matrix: Floats | None = None
    geographic: bool = False
    """Whether the points are WGS84 Earth-centred metres."""
    description: str = ""
    """How the file was read, in one line."""
    lengths: bool = False
    """Whether the matrix holds lengths, and not costs."""
    source: str | None = None
    """The id of the source, if the file names one. It is no part of the digest."""
    warnings: tuple[str | InputError, ...] = ()
    """What may have been misread. They are for whoever reads the file, and are not stored."""
    first_row: str = ""
    """The values of the first node or link, each with its role. They are not stored."""

    @property
    def nodes(self) -> int:
        return len(self.ids)

    @property
    def has_points(self) -> bool:
        return self.points is not None

    @property
    def takes_alpha(self) -> bool:
        return self.has_points or self.lengths

    @property
    def preview(self) -> str:
        """Enough to tell a right reading from a wrong one: its size, first values and extent."""
        if self.points is not None:
            across = float(np.ptp(self.points / 2, axis=0).max()) * 2  # halves cannot overflow
            extent = f"{across / 1000:.4g} km across" if self.geographic else f"{across:.4g} across"
        else:
            costs = self._values[np.isfinite(self._values) & ~np.eye(self.nodes, dtype=bool)]
            extent = (
                f"costs from {costs.min():.4g} to {costs.max():.4g}" if costs.size else "no link"
            )
        doubted = ["with a warning"] * bool(self.warnings)
        return "; ".join([count(self.nodes, "node"), f"first: {self.first_row}", extent, *doubted])

    @cached_property
    def digest(self) -> str:
        """A hash of the ids and numbers, so the same however the file was saved."""
        digest = hashlib.sha256(json.dumps(self._content()).encode())
        digest.update(self._numbers())
        return digest.hexdigest()

    def index_of(self, id_: str | None, role: str = "source") -> int:
        """The row of the node with this id; for `None`, the file's own source or first node."""
        if id_ is None:
            return self.ids.index(self.source) if self.source else 0
        wanted = str(id_).strip()
        for written in (wanted, re.sub(r"\A0+(?=\d+\Z)", "", wanted)):  # Excel may show 7 as 007
            if written in self.ids:
                return self.ids.index(written)
        alike = [row for row, each in enumerate(self.ids) if each.casefold() == wanted.casefold()]
        if len(alike) == 1:
            return alike[0]
        hint = suggest(wanted, self.ids[:_SUGGESTED_FROM])
        raise InputError(f"The {role} {wanted!r} is not one of the network's ids.{hint}")

    def instance(
        self,
        alpha: float = 2.0,
        source: str | None = None,
        destinations: Iterable[str] | None = None,
        **radio: Any,
    ) -> "Instance":
        """The problem of reaching `destinations` from `source`, as in `read_network`."""
        from mebp.problem.instance import Instance  # brings in numba, which reading does not need

        row, group = self.index_of(source), None
        if destinations is not None:
            if isinstance(destinations, str) or not isinstance(destinations, Iterable):
                raise InputError(f"The destinations are a list of ids, not {destinations!r}.")
            rows = {id_: row for row, id_ in enumerate(self.ids)}  # a search for each would be slow
            ids = map(str, destinations)
            group = np.unique([rows.get(id_) or self.index_of(id_, "destination") for id_ in ids])
        matrix = (
            _raised(self._values, alpha) if self.lengths and not self.has_points else self.matrix
        )
        return Instance(
            self.points, matrix, alpha, row, self.ids, self.geographic, group, Radio(**radio)
        )

    def to_bytes(self) -> bytes:
        """The stored form: a version line, a line of JSON, then little-endian doubles by row."""
        about = {"description": self.description} | ({"source": self.source} if self.source else {})
        head = json.dumps(self._content() | about)
        return b"\n".join([_MAGIC, head.encode(), self._numbers()])

    @classmethod
    def from_bytes(cls, data: bytes) -> Self:
        """Undo `to_bytes`."""
        if not data.startswith(_MAGIC + b"\n"):
            raise InputError("This is not a network that this version of mebp has stored.")
        try:
            _, line, numbers = data.split(b"\n", 2)
            head = json.loads(line)
            values = np.frombuffer(numbers, "<f8").reshape(len(head["ids"]), head["columns"])
            values, holds = values.astype(np.float64), head["holds"]
            points, matrix = (values, None) if holds == "points" else (None, values)
            about = head["geographic"], head["description"], holds == "lengths", head.get("source")
            return cls(tuple(head["ids"]), points, matrix, *about)
        except (ValueError, KeyError, TypeError):
            raise InputError("The stored network is damaged.") from None

    @property
    def _values(self) -> Floats:
        values = self.matrix if self.points is None else self.points
        assert values is not None, "a network has points or a matrix"
        return values

    def _content(self) -> dict[str, object]:
        return {
            "holds": "points" if self.has_points else "lengths" if self.lengths else "matrix",
            "columns": self._values.shape[1],
            "geographic": self.geographic,
            "ids": self.ids,
        }

    def _numbers(self) -> memoryview:
        # Adding zero turns -0.0 into 0.0, which is the same position in other bytes.
        return np.ascontiguousarray(self._values + 0.0, "<f8").data


def _raised(lengths: Floats, alpha: float) -> Floats:
    from mebp.problem import validation

    try:
        with np.errstate(over="raise"):  # infinity would pass for no link
            return lengths ** validation.alpha(alpha)
    except FloatingPointError:
        raise InputError(f"With alpha {alpha:g}, the costs of these lengths overflow.") from None
