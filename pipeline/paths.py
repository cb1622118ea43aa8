"""The places that users name for our output."""

import os
import re
from pathlib import Path

from mebp.errors import InputError

#: What file managers leave in any folder that they have shown.
_LITTER = re.compile(r"\.DS_Store|\._.*|Thumbs\.db|desktop\.ini|\.directory")


def local_path(given: str | os.PathLike[str]) -> Path:
    """Refuse a URL, which would become a folder with a name such as `s3:`."""
    path = Path(given)
    if (url := re.fullmatch(r"([A-Za-z][\w+.-]+):/(.*)", str(path))) and not path.exists():
        raise InputError(
            f"{url[1]}://{url[2]} is a URL, and mebp works only on local or mounted folders. "
            "Use one of those, and copy it with your storage's own tool."
        )
    return path


def names_in(folder: Path) -> set[str]:
    """Those that somebody has put there."""
    return {path.name for path in folder.iterdir() if not _LITTER.fullmatch(path.name)}
