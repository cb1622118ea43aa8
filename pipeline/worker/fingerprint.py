"""What must be the same on the client and on every worker."""

import hashlib
import sys
from importlib.metadata import version
from pathlib import Path

_LIBRARIES = ("numpy", "numba", "llvmlite", "scipy", "highspy", "dask", "distributed")


def fingerprint() -> dict[str, str]:
    """Versions, and a hash of our own source, as a checkout's version number says little."""
    root, source = Path(__file__).parents[2], hashlib.sha256()
    for package in ("mebp", "pipeline"):
        for path in sorted((root / package).rglob("[!.]*.py")):
            source.update(path.read_bytes().replace(b"\r\n", b"\n"))
    return {
        "mebp": version("mebp"),
        "mebp source": source.hexdigest()[:12],
        "python": "{}.{}".format(*sys.version_info),
        **{library: version(library) for library in _LIBRARIES},
    }


#: Of the code that this process runs. New sandboxes load whatever is on the disk by then.
LOADED = fingerprint()


def differences(expected: dict[str, str]) -> str:
    """How this process, or else its installation, differs from the client's. '' if neither does."""
    ours = LOADED if expected != LOADED else fingerprint()
    return "; ".join(
        f"it has {name} {ours.get(name)} where the client has {theirs}"
        for name, theirs in expected.items()
        if ours.get(name) != theirs
    )
