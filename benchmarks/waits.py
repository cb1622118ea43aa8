"""How long users wait, beside an earlier commit that is taken from the clone's history.

python benchmarks/waits.py [--against COMMIT] [first] [rows] [report] [wide]
"""

import argparse
import compileall
import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NamedTuple

from measuring import best_times

ROOT = Path(__file__).parents[1]
ROWS = "instances = {nodes = 100, count = 100000}"
WIDE = f"""
algorithms = ["shrink"]
parameters.shrink.r = {list(range(1, 41))}
instances = {{nodes = {list(range(10, 20))}, alpha = {[2 + n / 5 for n in range(10)]}, count = 14}}
"""


class Version(NamedTuple):
    """Its source, and a folder for its own kernel cache and results."""

    source: Path
    home: Path

    def mebp(self, *arguments: object) -> None:
        own = {"PYTHONPATH": str(self.source), "MEBP_CACHE_DIR": str(self.home / "cache")}
        command = [sys.executable, "-m", "pipeline", *map(str, arguments)]
        subprocess.run(
            command, cwd=self.home, env=os.environ | own, check=True, capture_output=True
        )

    def run_anew(self, experiment: str) -> None:
        shutil.rmtree(self.home / "results" / Path(experiment).stem, ignore_errors=True)
        self.mebp("run", experiment, "--no-report")


def compare(
    what: str, versions: list[Version], task: Callable[[Version], None], repeats: int
) -> None:
    then, now = best_times(*(partial(task, version) for version in versions), repeats=repeats)
    print(f"{what}: {now:.1f} s, {now / then:.2f} x the earlier {then:.1f} s")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--against", default="b410cec")
    parser.add_argument("parts", nargs="*", default=["first", "rows", "report", "wide"])
    against, parts = (options := parser.parse_args()).against, options.parts
    with tempfile.TemporaryDirectory() as scratch:
        archive = subprocess.check_output(["git", "archive", against], cwd=ROOT)
        subprocess.run(["tar", "-x", "-C", scratch], input=archive, check=True)
        versions = [
            Version(Path(scratch), Path(scratch, "then")),
            Version(ROOT, Path(scratch, "now")),
        ]
        for source, home in versions:
            home.mkdir()
            (home / "rows.toml").write_text(ROWS)
            (home / "wide.toml").write_text(WIDE)
            for package in ("mebp", "pipeline", "reports"):
                compileall.compile_dir(source / package, quiet=1)

        compare("the first run of paper", versions, lambda v: v.run_anew("paper"), 1)
        if "first" in parts:
            compare(
                "then the first solve",
                versions,
                lambda v: v.mebp("solve", ROOT / "examples/orchard.csv"),
                1,
            )
        if "rows" in parts:
            compare(
                "100,000 instances of 100 nodes", versions, lambda v: v.run_anew("rows.toml"), 2
            )
        if "report" in parts:
            compare("the report of paper", versions, lambda v: v.mebp("report", "results/paper"), 4)
            one = "report", "results/paper", "--figure", "power"
            compare("one figure of it", versions, lambda v: v.mebp(*one), 4)
        if "wide" in parts:
            for version in versions:
                version.run_anew("wide.toml")
            compare(
                "the report of 41 algorithms in 100 configurations",
                versions,
                lambda v: v.mebp("report", "results/wide"),
                1,
            )


if __name__ == "__main__":
    main()
