"""Generators and programs: budgets, traces, metrics and stored trees."""

from contextlib import chdir
from pathlib import Path

import numpy as np
import pytest

import mebp
import pipeline
from pipeline.worker.steps.program import instance_text

GENERATORS = """
import signal, time
import mebp

def sleeps(instance, start, budget):
    yield mebp.spt(instance)
    yield mebp.bus(instance, start)
    yield start
    mebp.record(given=0, other=1)
    mebp.record(given=budget)
    time.sleep(600)

def deaf(instance, start):
    yield start
    mebp.record(reached=1)
    signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGALRM])  # as compiled code is
    time.sleep(600)

def stubborn(instance, start):
    while True:
        try:
            yield start
        except Exception:
            pass

def returns(instance, start):
    yield start
    return mebp.bus(instance, start)

def silent(instance):
    time.sleep(600)
    yield mebp.mst(instance)

def late(instance, start):
    time.sleep(600)
    yield mebp.bus(instance, start)

def invalid(instance, start):
    yield start
    yield [0]

def raises(instance, start):
    yield start
    mebp.record(mood="fine")

def ordinary(instance, start, budget=7):
    mebp.record(given=budget)
    return start
"""
STAR = "echo tree -1 $(yes 0 | head -19)"
SHELL = {
    "deaf_to_sigterm": f"trap '' TERM; echo chatter; {STAR}; echo metric seed {{seed}}; sleep 600",
    "unflushed": "printf 'tree -1 0'; sleep 600",
    "garbage": "echo oops >&2; echo tree a b c",
    "cycle": "echo tree -1 2 1 $(yes 0 | head -17)",
    "mute": "echo hello",
    "fails": f"{STAR}; echo out of luck >&2; exit 3",
    "segfault": "kill -SEGV $$",
    "bad_metric": "echo metric x y",
}
FAILURES = {
    "mine.py:silent": ("no tree", "within its budget of 0.3 s"),
    "mine.py:invalid": ("invalid tree", "20 integers"),
    "mine.py:raises": ("error", "mood is 'fine'"),
    "unflushed": ("no tree", "must be flushed"),
    "garbage": ("invalid tree", "not 'a b c'"),
    "cycle": ("invalid tree", "on a cycle"),
    "mute": ("no tree", "before it ended"),
    "fails": ("crash", "status 3. Its stderr ends: out of luck"),
    "segfault": ("crash", "Segmentation fault"),
    "bad_metric": ("error", "a name and a number"),
}
NAMES = [
    "late",
    "sleeps",
    "deaf",
    "deaf+bus",
    "stubborn",
    "returns",
    "ordinary",
    "ordinary(budget=1e-09)",
]


@pytest.fixture(scope="module")
def folder(run, tmp_path_factory):
    home = tmp_path_factory.mktemp("anytime")
    (home / "mine.py").write_text(GENERATORS)
    (home / "echo.sh").write_text("#!/bin/sh\nsed -n 's/^start/tree/p'")
    (home / "echo.sh").chmod(0o700)
    programs = {name: {"command": ["sh", "-c", script]} for name, script in SHELL.items()}
    programs["echo"] = {"command": ["./echo.sh"], "start": True}
    names = [
        *(f"mine.py:{name}" for name in NAMES),
        *FAILURES,
        "deaf_to_sigterm",
        "bus+echo",
        "bus",
    ]
    experiment = {"algorithms": names, "programs": programs, "budget": 0.3}
    with chdir(home):
        return home / run(experiment | {"instances": {"nodes": 20, "count": 1}}).folder


@pytest.fixture(scope="module")
def of(folder):
    """A table's rows for one algorithm, whose budget need not be named."""
    tables = {
        name: pipeline.query(folder, f"FROM {name}")
        for name in ("results", "failures", "traces", "metrics", "trees")
    }

    def rows(table, name):
        return tables[table][tables[table].algorithm.str.replace("(budget=0.3)", "") == name]

    return rows


@pytest.mark.parametrize("name", FAILURES)
def test_each_fault_has_a_clear_cause(of, name):
    [failure] = of("failures", name).itertuples()
    assert failure.cause == FAILURES[name][0] and FAILURES[name][1] in failure.message
    assert all(of(table, name).empty for table in ("results", "traces", "metrics", "trees"))


def test_a_search_with_nothing_in_time_returns_its_start(of):
    [row] = of("results", "mine.py:late").itertuples()
    assert row.relative_power == 100 and of("failures", "mine.py:late").empty
    assert of("traces", "mine.py:late").total_power.tolist() == [row.total_power]


def test_the_row_holds_the_best_tree_however_the_algorithm_ends(of):
    def power(name):
        return of("results", name).total_power.item()

    assert power("bus") < power("bip")
    for name in ("mine.py:sleeps", "mine.py:returns", "mine.py:deaf+bus", "bus+echo"):
        assert power(name) == power("bus") == of("traces", name).total_power.min()
    assert power("mine.py:deaf") == power("mine.py:stubborn") == power("bip")
    trace = of("traces", "mine.py:sleeps").sort_values("seconds")
    assert len(trace) == 2 and trace.total_power.is_monotonic_decreasing
    assert of("results", "deaf_to_sigterm").seconds.item() >= 0.3


def test_the_last_value_of_each_metric_counts_and_a_budget_is_passed_on(of):
    def metrics(name):
        return of("metrics", name).set_index("name").value.to_dict()

    assert metrics("mine.py:sleeps") == {"given": 0.3, "other": 1}
    assert metrics("mine.py:deaf") == metrics("mine.py:deaf+bus") == {"reached": 1}
    assert metrics("mine.py:ordinary") == {"given": 7}
    assert metrics("mine.py:ordinary(budget=1e-09)") == {"given": 1e-9}
    assert 0 <= metrics("deaf_to_sigterm")["seed"] < 2**31
    assert of("trees", "mine.py:ordinary").empty and mebp.record(outside="a run") is None


def test_stored_trees_are_shown_without_running_code_and_survive_a_merge(folder, of):
    assert pipeline.merge([folder, folder], "all").duplicates == len(
        pipeline.query(folder, "FROM results")
    )
    for table in ("traces", "metrics", "trees"):
        ours, theirs = (pipeline.query(f, f"FROM {table} ORDER BY ALL") for f in (folder, "all"))
        assert ours.to_json() == theirs.to_json()
    replay = pipeline.replay("all", of("results", "bip").instance_id.item())
    assert not replay.mismatches and "mine.py:ordinary" in replay.skipped
    assert replay.trees["deaf_to_sigterm(budget=0.3)"].parent.tolist() == [-1] + [0] * 19


@pytest.mark.parametrize(
    ("script", "keys", "cause", "message"),
    [
        ("yes", {}, "error", "over 256 MiB"),
        ("printf 'tree '; yes 1 | tr -d '\\n'", {}, "invalid tree", "far too long"),
        ("trap '' TERM; echo stuck >&2; sleep 600", {"timeout": 0.3}, "timeout", "ends: stuck"),
        ("tail /dev/zero", {"memory": "300MB"}, "memory", "300 MB"),
    ],
)
def test_a_program_that_never_reads_and_never_ends(run, script, keys, cause, message):
    experiment = {"algorithms": "p", "programs": {"p": {"command": ["sh", "-c", script]}}, **keys}
    done = run(experiment | {"instances": {"nodes": 5000, "count": 1}})
    [failure] = pipeline.query(done.folder, "FROM failures").itertuples()
    assert failure.cause == cause and message in failure.message


@pytest.mark.parametrize(
    "instance",
    [
        mebp.Instance.from_points([[0.1, 1 / 3, 1e-300], [2, 0, -7e22]], 2.5, 1),
        mebp.Instance.from_costs([[0, 1 / 7], [np.inf, 0]]),
    ],
)
def test_a_programs_input_reads_back_exactly(instance):
    lines = instance_text(instance, mebp.bip(instance)).decode().splitlines()
    values = instance.matrix if instance.points is None else instance.points
    heading = ["costs"] if instance.points is None else ["alpha 2.5", "points 3"]
    assert lines[:-3] == ["nodes 2", f"source {instance.source}", *heading]
    assert [list(map(float, line.split())) for line in lines[-3:-1]] == values.tolist()
    assert lines[-1] == ("start -1 0" if instance.points is None else "start 1 -1")


@pytest.mark.parametrize(
    "loop", ["mebp.bus(instance, start.parent)", "yield start", "yield compiled(start.parent)"]
)
def test_a_budget_may_end_at_any_moment_and_compiling_is_not_charged(run, loop):
    Path("mine.py").write_text(
        "import mebp, numba\ncompiled = numba.njit(cache=True)(lambda parent: parent)\n"
        f"def f(instance, start):\n yield {'compiled(start.parent)' if 'comp' in loop else 'start'}"
        f"\n while True: {loop}"
    )
    done = run({"algorithms": "mine.py:f(budget=0.04)", "instances": {"nodes": 9, "count": 12}})
    assert (done.computed, done.failed) == (24, 0)
