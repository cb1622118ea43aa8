"""What is where in a result folder, and who may write to it."""

import errno
import fcntl
import math
import os
import shutil
import socket
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple, Self

from mebp.errors import InputError
from pipeline.paths import local_path, names_in
from pipeline.store.atomic import UNFINISHED, write_bytes
from pipeline.store.checksums import DamagedFile, json_with_checksum, verified_json
from pipeline.store.parts import parts_of

#: Raise this when older versions could misread a folder.
FORMAT = 3
_LOCK_SECONDS = 1.0  # `is_busy` holds the lock for a moment
#: The tables that say more about some rows of `results`.
DETAILS = ("traces", "metrics", "trees")


class Manifest(NamedTuple):
    name: str
    margin: float


class Folder:
    def __init__(self, path: str | os.PathLike[str]) -> None:
        self.path = local_path(path)
        self.results, self.failures = self.path / "results", self.path / "failures"
        self.plan, self.runs = self.path / "plan.parquet", self.path / "runs.parquet"
        self.algorithms = self.path / "algorithms.parquet"
        self.machines = self.path / "machines.parquet"
        self.networks, self.plugins = self.path / "networks", self.path / "plugins"
        self.details = [self.path / name for name in DETAILS]
        self.report, self.settings = self.path / "report", self.path / "report.json"
        self.manifest, self._lock = self.path / "mebp.json", self.path / ".lock"

    @classmethod
    def existing(cls, path: str | os.PathLike[str]) -> Self:
        folder = cls(path)
        if not folder.exists:
            near = [folder.path.parent / "mebp.json", *sorted(folder.path.glob("*/mebp.json"))]
            hints = (f" Did you mean {each.parent}?" for each in near if each.exists())
            problem = "is not a result folder" if folder.path.exists() else "does not exist"
            raise InputError(f"{path} {problem}.{next(hints, '')}")
        folder.read_manifest()
        return folder

    @classmethod
    def for_writing(cls, path: str | os.PathLike[str]) -> Self:
        """A result folder, or a place where one can be made. Nothing is written yet."""
        folder = cls(path)
        if folder.exists:
            with suppress(DamagedFile):  # which a run repairs
                folder.read_manifest()
        elif folder.path.exists():
            ours = {folder._lock.name, ".mebp.json.tmp"}
            if not folder.path.is_dir() or names_in(folder.path) - ours:
                raise InputError(
                    f"{path} holds something other than mebp's results. Choose another --out."
                )
        return folder

    @classmethod
    def for_experiment(
        cls, name: str, out: str | os.PathLike[str] | None, shard: tuple[int, int] | None = None
    ) -> Self:
        name += "-shard-{}-of-{}".format(*shard) if shard else ""
        return cls.for_writing(Path("results", name) if out is None else out)

    @property
    def stored(self) -> list[Path]:
        """The places that only a run or a merge may change."""
        return [*self.places.values(), self.networks, self.plugins, self.settings, self.manifest]

    @property
    def places(self) -> dict[str, Path]:
        """Each stored table's file or folder. Results come first, as they are written last."""
        return {
            "results": self.results,
            **dict(zip(DETAILS, self.details, strict=True)),
            "failure_log": self.failures,
            "planned": self.plan,
            "runs": self.runs,
            "algorithms": self.algorithms,
            "machines": self.machines,
        }

    def tables(self) -> dict[str, list[Path]]:
        """Each stored table's files."""
        return {
            table: [place] if place.is_file() else parts_of(place)
            for table, place in self.places.items()
        }

    @property
    def exists(self) -> bool:
        return self.manifest.is_file() or (self.runs.is_file() and self.results.is_dir())

    def read_manifest(self) -> Manifest:
        if not self.manifest.exists():
            raise DamagedFile(self.manifest, "it is missing")
        match verified_json(self.manifest):
            case {"format": int(format_)} if format_ > FORMAT:
                raise InputError(
                    f"{self.path} has format version {format_}, which is newer than this "
                    f"mebp's {FORMAT}. Upgrade mebp to open it."
                )
            case {"format": int(), "name": name, "margin": int(margin) | float(margin)} if (
                0 < margin < math.inf
            ):
                return Manifest(str(name), margin)
        raise DamagedFile(self.manifest, "it must have a format, a name and a margin")

    def write_manifest(self, manifest: Manifest) -> None:
        write_bytes(self.manifest, json_with_checksum({"format": FORMAT, **manifest._asdict()}))

    def keep(self, path: Path, data: bytes) -> None:
        """Store a file that is named after its content."""
        if not path.exists() or path.read_bytes() != data:
            write_bytes(path, data)

    def unused_path(self, place: str, path: Path) -> Path:
        """Where in the subfolder `place` a file can be set aside."""
        (self.path / place).mkdir(parents=True, exist_ok=True)
        number = len(list((self.path / place).iterdir()))
        while (target := self.path / place / f"{number:04}-{path.name}").exists():
            number += 1
        return target

    @contextmanager
    def locked(self) -> Iterator[None]:
        """Be the only writer. The system drops the lock with its process, however that ends."""
        made = [path for path in (self.path, *self.path.parents) if not path.exists()]
        self.path.mkdir(parents=True, exist_ok=True)
        with self._lock.open("a+", errors="replace") as file:
            deadline = time.monotonic() + _LOCK_SECONDS
            while not (
                _try_lock(file.fileno(), fcntl.LOCK_EX) and os.fstat(file.fileno()).st_nlink
            ):
                if time.monotonic() > deadline:
                    file.seek(0)
                    holder = file.read(200).strip()
                    raise InputError(
                        f"{self.path} is in use by another run ({holder}). "
                        "Wait for that one to end, or choose another --out."
                    )
                time.sleep(0.05)
            file.truncate(0)
            print(f"process {os.getpid()} on {socket.gethostname()}", file=file, flush=True)
            for place in filter(Path.is_dir, self.stored):
                for unfinished in place.glob(UNFINISHED):
                    unfinished.unlink()
            is_new = not self.exists
            try:
                yield
            finally:
                if is_new and not self.runs.exists():
                    self._discard(made)

    def _discard(self, made: list[Path]) -> None:
        """A run that never began leaves nothing behind."""
        with suppress(OSError):
            for place in (self.networks, self.plugins, self.results, self.failures):
                shutil.rmtree(place, ignore_errors=True)
            for file in (self.plan, self.algorithms, self.settings, self.manifest, self._lock):
                file.unlink(missing_ok=True)
            for path in made:
                path.rmdir()

    @property
    def is_busy(self) -> bool:
        if not self._lock.exists():
            return False
        with self._lock.open() as file:
            return not _try_lock(file.fileno(), fcntl.LOCK_SH)


def _try_lock(descriptor: int, kind: int) -> bool:
    try:
        fcntl.flock(descriptor, kind | fcntl.LOCK_NB)
    except OSError as error:
        if error.errno in (errno.EAGAIN, errno.EACCES):
            return False
        raise InputError(
            f"This file system cannot lock files ({error.strerror}), so two runs could "
            "overwrite each other. Use a folder on another one."
        ) from None
    return True
