"""The script with which a sandbox begins, so that it imports the libraries that its owner does.

Its arguments are the module to run, that module's own argument, and the owner's `sys.path`.
"""

import runpy
import sys
from pathlib import Path


def _holds_libraries(folder: str) -> bool:
    """The folder of a user's script does not. Its modules reach a sandbox only as stored code."""
    is_ours = Path(folder) == Path(__file__).parents[3]
    return folder in sys.path or is_ours or any(Path(folder).glob("*.dist-info"))


if __name__ == "__main__":
    module, argument, *path = sys.argv[1:]
    sys.path[:], sys.argv[1:] = list(filter(_holds_libraries, path)), [argument]
    runpy.run_module(module, run_name="__main__", alter_sys=True)
