import os
from pathlib import Path

import pytest

from pipeline.cluster import cores

V1 = {"cpu,cpuacct/a/cpu.cfs_quota_us": "250000", "cpu,cpuacct/a/cpu.cfs_period_us": "100000"}


@pytest.mark.parametrize(
    ("groups", "files", "expected"),
    [
        ("0::/a/b", {"a/cpu.max": "400000 100000", "a/b/cpu.max": "max 100000"}, 4),
        ("0::/", {"cpu.max": "50000 100000"}, 1),
        ("3:memory:/\n2:cpu,cpuacct:/a/b", V1, 3),
        ("2:cpu,cpuacct:/a", V1 | {"cpu,cpuacct/a/cpu.cfs_quota_us": "-1"}, 64),
    ],
)
def test_the_quota_of_any_cgroup_above_the_process_counts(groups, files, expected, monkeypatch):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(64))
    files = {f"sys/fs/cgroup/{name}": text for name, text in files.items()}
    for name, text in (files | {"proc/self/cgroup": groups}).items():
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_text(text + "\n")
    assert cores.usable_cores(Path()) == expected


def test_an_algorithms_threads_count_as_workers_do(monkeypatch):
    monkeypatch.setattr(cores, "usable_cores", lambda: 8)
    assert not cores.too_many_workers(8, 1) and not cores.too_many_workers(0, 16)
    assert cores.too_many_workers(8, 4).endswith("Use --workers 2.")


@pytest.mark.skipif(not hasattr(os, "sched_setaffinity"), reason="there is no affinity here")
def test_a_run_warns_of_more_workers_than_it_may_use_cores(mebp):
    Path("e.toml").write_text("instances = {nodes = 5, count = 1}")
    allowed = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {min(allowed)})
    try:
        status, _, err = mebp("run", "e.toml", "--workers", "2", "--no-report")
    finally:
        os.sched_setaffinity(0, allowed)
    assert status == 0 and "has 2 workers, but may use only 1 core." in err
