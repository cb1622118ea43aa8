"""The package as the Dockerfile installs it, away from the checkout and without a Docker engine.

The image's root is a folder, and its Python a new environment that borrows our libraries.
"""

import json
import os
import re
import shutil
import subprocess
import venv
from importlib.metadata import distribution
from pathlib import Path

import matplotlib

from mebp.algorithms.warm_up import warm_up
from mebp.compiling.cache import cache_folders
from tests.rows import assert_same_rows

ROOT = Path(__file__).parents[1]


def is_in_context(path):
    """The last line of .dockerignore that matches the path, or a folder above it, decides."""
    is_in = True
    for line in (ROOT / ".dockerignore").read_text().split():
        pattern = re.escape(line.lstrip("!")).replace(r"\*\*/", "(.+/)?").replace(r"\*", "[^/]*")
        if re.fullmatch(f"{pattern}(/.+)?", str(path.relative_to(ROOT))):
            is_in = line.startswith("!")
    return is_in


class Image:
    """Has a method for each instruction, so that one which it does not know fails the test."""

    def __init__(self, root):
        self.root = self.folder = root
        self.copied, self.command = set(), None

    def FROM(self, _):
        venv.create(self.root / "usr", symlinks=True)
        [self.site] = self.root.glob("usr/lib/*/site-packages")
        # All but the editable install, whose .pth file would bring in the checkout.
        for library in distribution("numba").locate_file("").iterdir():
            if library.suffix != ".pth" and not re.match("mebp|pipeline|reports", library.name):
                (self.site / library.name).symlink_to(library)
        programs = self.root / "usr/bin"
        for name, script in (("pip", 'exec python -m pip "$@"'), ("useradd", "")):
            (programs / name).write_text(f"#!/bin/sh\n{script}\n")
            (programs / name).chmod(0o755)
        self.environment = {
            "PATH": f"{programs}:{os.defpath}",
            "HOME": str(self.root),
            "MEBP_CACHE_DIR": str(next(cache_folders()).parent),
            "MPLCONFIGDIR": matplotlib.get_cachedir(),  # or it would list the fonts again
            "PIP_NO_DEPS": "1",
            "PIP_CONFIG_FILE": os.devnull,
            "PIP_NO_INDEX": "1",
            "PIP_NO_BUILD_ISOLATION": "0",  # pip reads this one backwards
        }

    def COPY(self, arguments):
        *sources, target = arguments.split()
        self.copied.add(Path(target).parts[1])
        for source in map(ROOT.joinpath, sources):
            assert source.exists() and is_in_context(source), f"Docker cannot see {source}"
            base = source if source.is_dir() else source.parent
            for file in filter(is_in_context, [source, *source.rglob("*")]):
                if file.is_file():
                    copy = self.root / target[1:] / file.relative_to(base)
                    copy.parent.mkdir(parents=True, exist_ok=True)
                    shutil.copy(file, copy)

    def RUN(self, command):
        for folder in self.copied:
            command = re.sub(rf"\B/{folder}\b", str(self.root / folder), command)
        self.run("sh", "-c", command)

    def USER(self, _):
        """Whoever runs the tests."""

    def WORKDIR(self, path):
        self.folder = self.root / path[1:]
        self.folder.mkdir(parents=True, exist_ok=True)

    def CMD(self, command):
        self.command = json.loads(command)

    def run(self, *command):
        done = subprocess.run(
            command,
            cwd=self.folder,
            env=self.environment,
            capture_output=True,
            text=True,
            timeout=400,
        )
        output = done.stdout + done.stderr
        assert done.returncode == 0 and "Compiling" not in output, output
        return output


def test_the_dockerfiles_install_runs_the_paper_with_the_kernels_of_the_checkout(paper, tmp_path):
    warm_up()
    image = Image(tmp_path)
    text = (ROOT / "Dockerfile").read_text().replace("\\\n", "")
    for instruction, arguments in re.findall(r"^(\w+) (.*)", text, re.M):
        getattr(image, instruction)(arguments)
    assert "Usage: mebp" in image.run(*image.command)

    packages = [image.site / name for name in ("mebp", "pipeline", "reports")]
    assert all((package / "py.typed").exists() for package in packages)
    where = image.run("python", "-c", "import pipeline; print(pipeline.__file__)")
    assert where.startswith(str(image.site))
    image.run("mebp", "run", "paper", "--workers", "2")
    assert (image.folder / "results/paper/report/index.html").exists()
    assert_same_rows(image.folder / "results/paper", paper)
