"""Users' algorithms, good and bad, in a real sandbox process."""

import math
import os
import signal
from contextlib import chdir, suppress
from pathlib import Path

import psutil
import pytest

import mebp
from pipeline.errors import SandboxLost
from pipeline.plan.algorithms import resolve
from pipeline.plan.series import Series
from pipeline.plan.sources import Sources
from pipeline.plan.work import Batch, Setup, Task
from pipeline.worker.sandbox.sandbox import Sandbox
from tests.processes import are_gone, wait_for

SERIES = Series("uniform", 30, 2.0, "random", 1)
PLUGINS = """
import ctypes, os, random, sys
import numpy as np
import mebp

def star(instance):
    print("chatter")
    return [-1] + [0] * (instance.nodes - 1)

def counted(instance, start):
    return mebp.bus(instance, start)

def boastful(instance, start):
    return mebp.Solution(start.parent, 0 * start.power, 0.0, proven=True, lower_bound=0.0)

def vandal(instance, start):
    tree = start.parent.copy()
    for array in (instance.points, start.parent, start.power):
        ctypes.memset(array.ctypes.data, 0, array.nbytes)
    return tree

def shuffled(instance, rng, bias=0):
    draws = (rng.integers, np.random.randint, random.randrange)
    return [-1] + [int(draws[w % 3](w)) * (1 - bias) for w in range(1, instance.nodes)]

def lazy(instance, start):
    from reports import pick  # the user's, and not ours
    return pick(start)

def cycle(instance, start):
    return [-1, 2, 1, *start.parent[3:]]

def nothing(instance, start):
    pass

def raises(instance, start):
    return {}["key"]

def quits(instance, start):
    sys.exit(3)

def exits(instance, start):
    os._exit(4)

def crashes(instance, start):
    ctypes.string_at(0)

def killed(instance, start):
    os.kill(os.getpid(), 9)

def endless(instance, start):
    while instance.points[0, 0] == FIRST_X:
        pass
    return start
"""
GOOD = ["star", "counted", "boastful", "vandal", "shuffled", "shuffled(bias=1)", "lazy"]
BAD = {
    "cycle": ("invalid tree", "on a cycle"),
    "nothing": ("invalid tree", "not NoneType"),
    "raises": ("error", "KeyError: 'key' (mine.py, line 37)"),
    "quits": ("error", "SystemExit: 3"),
    "exits": ("crash", "status 4"),
    "crashes": ("crash", "Segmentation fault"),
    "killed": ("crash", "memory runs out"),
}


def algorithms_here(names):
    return resolve(names, Sources().step)


def task_for(setup, replicates, timeout=None):
    batches = [Batch(SERIES, replicates, group, timeout=timeout) for group in setup.groups()]
    return Task(batches, seconds=600)


def by_name(setup, outcome):
    names = [each.name for each in setup.algorithms]
    results = {(names[row["algorithm"]], row["replicate"]): row for row in outcome.values}
    assert len(results) == outcome.rows
    return results, {(names[t.algorithm], t.replicate): f for t, f in outcome.failures.items()}


@pytest.fixture(scope="module")
def outcomes(tmp_path_factory, _fork_server):
    """The rows and failures of replicates 0 and 1, and those of replicate 1 in a second task."""
    with chdir(tmp_path_factory.mktemp("plugins")):
        Path("mine.py").write_text(f"{PLUGINS}\nFIRST_X = {SERIES.instance(0).points[0, 0]}")
        Path("reports.py").write_text("def pick(start): return start")
        Path("other").mkdir()
        Path("other/mine.py").write_text(PLUGINS)
        Path("other/reports.py").write_text("def pick(start): return [-1] + [0] * 29")
        mine = [f"mine.py:{name}" for name in (*GOOD, *BAD, "endless", "star+bus", "cycle+bus")]
        names = [*mine, "other/mine.py:lazy", "bus", "sweep", "sweep+bus", "mst", "mst+bus"]
        setup = Setup(algorithms_here(names))
        for file in Path().rglob("*.py"):
            file.unlink()
        with Sandbox(setup) as sandbox:
            tasks = (task_for(setup, range(2), 1), task_for(setup, range(1, 2)))
            return [by_name(setup, sandbox.run(task)) for task in tasks]


@pytest.mark.parametrize("name", BAD)
def test_a_fault_is_recorded_with_its_cause(outcomes, name):
    results, failures = outcomes[0]
    for replicate in (0, 1):
        cause, message, *_ = failures[f"mine.py:{name}", replicate]
        assert cause == BAD[name][0] and BAD[name][1] in message
        assert (f"mine.py:{name}", replicate) not in results


def test_an_endless_loop_fails_only_that_instance(outcomes):
    results, failures = outcomes[0]
    assert failures["mine.py:endless", 0].cause == "timeout"
    assert results["mine.py:endless", 1]["relative_power"] == 100


def test_other_rows_are_kept_and_untouched_by_faults_and_vandals(outcomes):
    results, failures = outcomes[0]
    assert len(failures) == 2 * (len(BAD) + 1) + 1
    for replicate in (0, 1):
        instance = SERIES.instance(replicate)
        for name, start in (("bus", mebp.bip), ("mst+bus", mebp.mst)):
            tree, row = mebp.bus(instance, start(instance)), results[name, replicate]
            assert (row["total_power"], row["rounds"]) == (tree.total_power, 1)
        assert results["mine.py:vandal", replicate]["relative_power"] == 100


def test_power_is_recomputed_and_may_rise(outcomes):
    results, _ = outcomes[0]
    star = results["mine.py:star", 0]
    assert star["total_power"] == SERIES.instance(0).costs_from(0).max()
    assert results["mine.py:star+bus", 0]["total_power"] <= star["total_power"]
    assert results["mine.py:shuffled", 0]["relative_power"] > 100
    boast = results["mine.py:boastful", 0]
    assert boast["relative_power"] == 100 and boast["proven"] != 1


def test_counters_are_the_returned_solutions_and_add_up_along_a_chain(outcomes):
    rows = {name: row for (name, replicate), row in outcomes[0][0].items() if replicate == 0}
    assert rows["mine.py:counted"]["node_checks"] == rows["bus"]["node_checks"] > 0
    assert all(math.isnan(rows[n]["node_checks"]) for n in ("mine.py:star", "mine.py:star+bus"))
    assert rows["sweep+bus"]["rounds"] == rows["sweep"]["rounds"] + 1
    assert rows["mst+bus"]["seconds"] > rows["mst"]["seconds"]


def test_randomness_follows_from_the_instance_and_parameters_arrive(outcomes):
    (first, _), (second, _) = outcomes
    power = {key: row["total_power"] for key, row in first.items()}
    assert second["mine.py:shuffled", 1]["total_power"] == power["mine.py:shuffled", 1]
    assert power["mine.py:shuffled(bias=1)", 1] == power["mine.py:star", 1]


def test_helpers_of_one_name_are_kept_apart(outcomes):
    results, _ = outcomes[0]
    assert results["mine.py:lazy", 0]["relative_power"] == 100
    assert (
        results["other/mine.py:lazy", 0]["total_power"] == results["mine.py:star", 0]["total_power"]
    )


@pytest.mark.parametrize(
    ("source", "name", "message"),
    [
        ("import no_such\ndef f(i, s): ...", "mine.py:f", r"'no_such' \(mine.py, line 1\)"),
        ("import os\nos._exit(5)\ndef f(i, s): ...", "mine.py:f", "does not load.*status 5"),
        ("def f(i, s): ...", "mine.py:f(tries=1)", "unexpected keyword argument 'tries'"),
        (
            "import sys\nsys.path += ['lib']\nimport util\nf = 1",
            "mine.py:f",
            "from lib import util",
        ),
        ("def f(instance): ...", "mst+mine.py:f", "must come first"),
    ],
)
def test_code_that_cannot_work_is_refused_before_any_instance(_fork_server, source, name, message):
    Path("mine.py").write_text(source)
    Path("lib").mkdir()
    Path("lib/util.py").touch()
    with (
        Sandbox(Setup(algorithms_here([name]))) as sandbox,
        pytest.raises(ValueError, match=message),
    ):
        sandbox.wait_until_ready()


def test_a_task_hands_back_early_and_a_dead_sandbox_leaves_no_process(monkeypatch):
    monkeypatch.delenv("MEBP_SANDBOX_FORK_SERVER", raising=False)
    setup, before = Setup(algorithms_here([])), set(psutil.Process().children(recursive=True))
    with Sandbox(setup) as sandbox:
        outcome = sandbox.run(task_for(setup, range(10**8))._replace(seconds=0.01))
        assert 0 < outcome.instances == outcome.rows < 10**8
        family = set(psutil.Process().children(recursive=True)) - before
        [supervisor] = [each for each in family if each.ppid() == os.getpid()]
        supervisor.send_signal(signal.SIGKILL)
        with pytest.raises(SandboxLost):
            sandbox.run(task_for(setup, range(1)))
    assert len(family) == 2
    wait_for(lambda: are_gone(family))


def test_a_late_hang_fails_once_and_takes_its_subprocess_along(tmp_path, _fork_server):
    Path("mine.py").write_text(
        "import subprocess\n"
        "def hang(instance, start):\n"
        f"    if instance.points[0, 0] == {SERIES.instance(3).points[0, 0]}:\n"
        "        solver = subprocess.Popen(['sleep', '600'], start_new_session=True)\n"
        f"        print(solver.pid, file=open({str(tmp_path / 'pid')!r}, 'w'), flush=True)\n"
        "        solver.wait()\n"
        "    return start\n"
    )
    setup = Setup(algorithms_here(["mine.py:hang"]))
    with Sandbox(setup) as sandbox:
        outcome = sandbox.run(task_for(setup, range(9), 0.5)._replace(seconds=1))
        assert [trial.replicate for trial in outcome.failures] == [3]
        assert (outcome.instances, outcome.rows) == (9 + 4, 9 + 3)
        with suppress(psutil.NoSuchProcess):
            solver = psutil.Process(int(Path("pid").read_text()))
            wait_for(lambda: are_gone([solver]))
