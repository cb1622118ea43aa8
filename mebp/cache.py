"""Where compiled kernels are kept, and the rule that one process compiles them."""

import atexit
import fcntl
import hashlib
import os
import shutil
import sys
import tempfile
from functools import cache
from importlib.metadata import version
from pathlib import Path

import llvmlite.binding as llvm


@cache
def cache_folder() -> Path:
    """A writable folder named after all that the compiled code depends on."""
    key = hashlib.sha256(
        f"{sys.version} {version('numba')} {llvm.get_host_cpu_name()} "
        f"{llvm.get_host_cpu_features().flatten()}".encode()
    )
    for path in sorted(Path(__file__).parent.rglob("*.py")):
        source = path.read_bytes()
        if b"from mebp.jit " + b"import" in source or path.name == "jit.py":
            # numba also goes by each file's place and time.
            key.update(source + f"{path} {path.stat().st_mtime_ns}".encode())
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111
    chosen = os.environ.get("MEBP_CACHE_DIR") or os.environ.get("NUMBA_CACHE_DIR")
    for root in (
        Path(chosen or f"{home}/mebp"),
        Path(tempfile.gettempdir(), f"mebp-{os.getuid()}"),
    ):
        folder = root / key.hexdigest()[:16]
        if _is_ours(root) and _is_ours(folder):
            return folder
    scratch = tempfile.mkdtemp(prefix="mebp-")
    atexit.register(shutil.rmtree, scratch, ignore_errors=True)
    return Path(scratch)


def _is_ours(folder: Path) -> bool:
    """The cache holds machine code, so a folder that someone else made will not do."""
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        return folder.stat().st_uid in (0, os.getuid()) and os.access(folder, os.W_OK)
    except OSError:
        return False


def is_compiled() -> bool:
    return (cache_folder() / "done").exists()


_ensured = False


def ensure_compiled() -> None:
    """Fill the cache if it is empty. Other processes wait here, and then load the result."""
    global _ensured
    if _ensured:
        return
    _ensured = True  # Set first, as warming up comes through here too.
    if is_compiled():
        return
    with (cache_folder() / "lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not is_compiled():
            print("Compiling the kernels, once for this installation...", file=sys.stderr)
            from mebp.warm_up import warm_up

            warm_up()
            (cache_folder() / "done").touch()
