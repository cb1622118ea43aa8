"""Every figure of docs/performance.md that needs nothing outside the project.

    python benchmarks/run.py [NAME ...]

Each benchmark runs in a process of its own. Keep the machine otherwise idle.
"""

import os
import platform
import subprocess
import sys
from pathlib import Path

BENCHMARKS = (
    "kernels",
    "multicast",
    "heuristics",
    "optimum",
    "reading",
    "overheads",
    "workers",
    "scale",
    "report",
    "waits",
)


def main() -> None:
    names = sys.argv[1:] or BENCHMARKS
    if unknown := set(names) - set(BENCHMARKS):
        sys.exit(f"There is no benchmark {min(unknown)!r}. Choose from {', '.join(BENCHMARKS)}.")
    print(f"{platform.platform()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    for name in names:
        print(f"\n{name}", flush=True)
        subprocess.run([sys.executable, "-u", Path(__file__).with_name(f"{name}.py")], check=True)


if __name__ == "__main__":
    main()
