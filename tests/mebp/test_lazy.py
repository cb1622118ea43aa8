import subprocess
import sys

import pytest


def python(code):
    return subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)


def test_submodules_work_on_first_use():
    done = python("import mebp; mebp.errors.InputError; assert not hasattr(mebp, 'nothing')")
    assert done.returncode == 0, done.stderr


@pytest.mark.parametrize("name", ["Instance", "bus"])
def test_an_import_that_fails_shows_its_cause(name):
    done = python(f"import numba; del numba.njit; from mebp import {name}")
    assert "cannot import name" not in done.stderr
    assert "has no attribute 'njit'" in done.stderr.splitlines()[-1]
