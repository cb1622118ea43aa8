"""How many cores this process may use."""

import os
from collections.abc import Iterator
from contextlib import suppress
from math import ceil
from pathlib import Path

from mebp.text.wording import count


def usable_cores(root: Path = Path("/")) -> int:
    """Dask's count misses a quota on an outer cgroup, as login nodes have."""
    allowed = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min([allowed or 1, *_quotas(root)])


def _quotas(root: Path) -> Iterator[int]:
    with suppress(OSError):
        for line in (root / "proc/self/cgroup").read_text(errors="replace").splitlines():
            _, controllers, group = line.split(":", 2)
            files = ["cpu.cfs_quota_us", "cpu.cfs_period_us"] if controllers else ["cpu.max"]
            for each in (Path(group), *Path(group).parents):
                folder = root / f"sys/fs/cgroup/{controllers}{each}"
                with suppress(OSError, ValueError):  # no limit is written as "max", or as -1
                    quota, period = " ".join((folder / name).read_text() for name in files).split()
                    if int(quota) > 0:
                        yield ceil(int(quota) / int(period))


def too_many_workers(workers: int, threads: int) -> str:
    """A warning if this many local workers would compete for cores, and else ''."""
    if workers * threads <= (cores := usable_cores()):
        return ""
    each = f" of {threads} threads" if threads > 1 else ""
    advice = f"--workers {cores // threads}" if threads <= cores else f"threads = {cores}"
    return (
        f"Warning: this run has {count(workers, 'worker')}{each}, but may use only "
        f"{count(cores, 'core')}. Times will be too long, and algorithms with a budget or a "
        f"timeout will do worse than they should. Use {advice}."
    )
