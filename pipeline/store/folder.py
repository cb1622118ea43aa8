"""What is where in a result folder, and who may write to it."""

import errno
import fcntl
import json
import math
import os
import re
import shutil
import socket
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple, Self

from mebp.errors import InputError
from mebp.files.network import Network
from pipeline.store.atomic import UNFINISHED, write_bytes

#: Raise this when older versions could misread a folder, and migrate the older formats.
FORMAT = 1
_LOCK_SECONDS = 1.0  # `is_busy` holds the lock for a moment


class Manifest(NamedTuple):
    name: str
    margin: float


class Folder:
    def __init__(self, path: str | os.PathLike[str]) -> None:
        self.path = Path(path)
        self.results, self.failures = self.path / "results", self.path / "failures"
        self.plan, self.runs = self.path / "plan.parquet", self.path / "runs.parquet"
        self.networks, self.plugins = self.path / "networks", self.path / "plugins"
        self.report = self.path / "report"
        self._manifest, self._lock = self.path / "mebp.json", self.path / ".lock"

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
            folder.read_manifest()
        elif folder.path.exists():
            ours = {folder._lock, *folder.path.glob(".mebp.json.tmp")}
            if not folder.path.is_dir() or set(folder.path.iterdir()) - ours:
                raise InputError(
                    f"{path} holds something other than mebp's results. Choose another --out."
                )
        return folder

    @classmethod
    def for_experiment(cls, name: str, out: str | os.PathLike[str] | None) -> Self:
        return cls.for_writing(Path("results", name) if out is None else out)

    @property
    def stored(self) -> list[Path]:
        """The places that only a run or a merge may change."""
        tables = [self.results, self.failures, self.plan, self.runs]
        return [*tables, self.networks, self.plugins, self._manifest]

    @property
    def exists(self) -> bool:
        return self._manifest.is_file()

    def read_manifest(self) -> Manifest:
        try:
            fields = json.loads(self._manifest.read_bytes())
            is_newer = fields["format"] > FORMAT
            if not is_newer and 0 < fields["margin"] < math.inf:
                return Manifest(str(fields["name"]), fields["margin"])
        except (ValueError, KeyError, TypeError):
            is_newer = False
        if is_newer:
            raise InputError(
                f"{self.path} has format version {fields['format']}, which is newer than this "
                f"mebp's {FORMAT}. Upgrade mebp to open it."
            )
        example = json.dumps({"format": FORMAT, "name": "mine", "margin": 0.1})
        raise InputError(f"{self._manifest} is damaged. It should read like {example}.")

    def write_manifest(self, manifest: Manifest) -> None:
        fields = {"format": FORMAT, **manifest._asdict()}
        write_bytes(self._manifest, f"{json.dumps(fields, indent=2)}\n".encode())

    def read_network(self, digest: str) -> Network:
        path = self.networks / plain_name(digest)
        try:
            if (network := Network.from_bytes(path.read_bytes())).digest == digest:
                return network
        except (InputError, FileNotFoundError):
            pass
        raise InputError(f"{path} is missing or damaged. Run the experiment again to restore it.")

    def keep(self, path: Path, data: bytes) -> None:
        """Store a file that is named after its content."""
        if not path.exists() or path.read_bytes() != data:
            write_bytes(path, data)

    def unused_path(self, place: str, path: Path) -> Path:
        """Where in the subfolder `place` a file can be set aside."""
        (self.path / place).mkdir(exist_ok=True)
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
            for place in (self.results, self.failures, self.networks, self.plugins):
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
            for place in (self.networks, self.plugins):
                shutil.rmtree(place, ignore_errors=True)
            for file in (self.plan, self._manifest, self._lock):
                file.unlink(missing_ok=True)
            for path in made:
                path.rmdir()

    @property
    def is_busy(self) -> bool:
        if not self._lock.exists():
            return False
        with self._lock.open() as file:
            return not _try_lock(file.fileno(), fcntl.LOCK_SH)


def plain_name(digest: str) -> str:
    """A digest from a stored table, which must not lead out of the folder."""
    return re.sub(r"[^0-9a-f]", "_", digest)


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
