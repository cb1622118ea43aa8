"""Where compiled code is kept. That it is compiled once is part of `tests/test_install.py`."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import mebp


def folder(cwd, **env):
    command = [sys.executable, "-c", "from mebp.cache import cache_folder; print(cache_folder())"]
    answer = subprocess.run(command, cwd=cwd, env=os.environ | env, capture_output=True, check=True)
    return Path(answer.stdout.decode().strip())


def test_an_edit_to_any_kernel_leads_to_a_new_folder(tmp_path):
    copy = shutil.copytree(Path(mebp.__file__).parent, tmp_path / "mebp")
    env = {"MEBP_CACHE_DIR": str(tmp_path / "cache")}
    first = folder(tmp_path, **env)
    (copy / "files/ns2.py").write_text("")
    assert folder(tmp_path, **env) == first and first.parent == tmp_path / "cache"
    with (copy / "structures/heap.py").open("a") as file:
        file.write("# edited\n")
    assert folder(tmp_path, **env) != first


def test_a_home_that_cannot_be_written_is_no_obstacle(tmp_path):
    (tmp_path / "file").touch()
    found = folder(tmp_path, MEBP_CACHE_DIR=str(tmp_path / "file/cache"), TMPDIR=str(tmp_path))
    assert found.is_dir() and found.parent == tmp_path / f"mebp-{os.getuid()}"
