"""Users' code gives the rows that it would as a plain script, always, under its true version."""

import gzip
import os
import subprocess
import sysconfig
from pathlib import Path

import psutil
import pytest

import pipeline
from tests.processes import environment
from tests.rows import assert_same_rows, rows_of

STAR = "[-1] + [0] * (instance.nodes - 1)"


def experiment(*algorithms, count=3, **keys):
    return {"algorithms": list(algorithms), "instances": {"nodes": 20, "count": count}, **keys}


def powers(done, name="mine.py:f"):
    assert not done.failed, pipeline.query(done.folder, "FROM failures").message[0]
    return rows_of(done.folder).query("algorithm == @name").relative_power.round(6).tolist()


def test_cached_machine_code_is_never_that_of_another_version(run):
    cached = "import numba\n@numba.njit(cache=True)\ndef {}(): return {}\n".format
    choosing = (
        cached("choose", "use_star()")
        + f"def f(instance, start): return {STAR} if choose() else start"
    )
    for folder, answer in (("a", False), ("b", True)):
        Path(folder).mkdir()
        Path(folder, "mine.py").write_text(f"from helper import use_star\n{choosing}")
        Path(folder, "helper.py").write_text(cached("use_star", answer))
    both = experiment("a/mine.py:f", "b/mine.py:f")
    star = powers(done := run(both), "b/mine.py:f")
    assert powers(done, "a/mine.py:f") == [100] * 3 != star
    Path("a/helper.py").write_text(cached("use_star", "1 > 0"))
    assert powers(run(both, recompute=True), "a/mine.py:f") == star


def test_listed_files_and_compiled_modules_are_sent_and_count(run, program, capfd):
    def build(name, source):
        include = sysconfig.get_path("include")
        command = [program("cc"), "-shared", "-fPIC", "-I", include, "-o", name, "-xc", "-"]
        subprocess.run(command, input=source, text=True, check=True)

    build("libfast.so", "int star(void) { return 0; }")
    module = (
        '#include <Python.h>\nstatic PyModuleDef d = {PyModuleDef_HEAD_INIT, "fast"};\n'
        "PyMODINIT_FUNC PyInit_fast(void) { return PyModule_Create(&d); }"
    )
    build("fast.so", module)
    Path("mine.py").write_text(
        "import ctypes, pathlib, fast\n"
        "library = ctypes.CDLL(pathlib.Path(__file__).with_name('libfast.so'))\n"
        f"def f(instance, start): return {STAR} if library.star() else start"
    )
    assert powers(run(experiment("mine.py:f"), "unlisted")) == [100] * 3
    assert "/libfast.so, which is neither sent" in capfd.readouterr().err

    listed = experiment("mine.py:f", include={"mine.py": "lib*.so"})
    assert powers(run(listed)) == [100] * 3 and "neither" not in capfd.readouterr().err
    build("libfast.so", "int star(void) { return 1; }")
    with pytest.raises(ValueError, match="stale"):
        run(listed)
    done = run(listed, recompute=True)
    assert 100 not in powers(done)
    build("fast.so", f"{module} int rebuilt;")
    with pytest.raises(ValueError, match="stale"):
        run(listed)
    for path in Path().glob("*.so"):
        path.unlink()
    replay = pipeline.replay(done.folder, rows_of(done.folder).instance_id[0], run_code=True)
    assert len(replay.trees) == 2 and not replay.mismatches


def test_a_named_algorithm_is_redone(run, small, small_experiment, mebp, refused, client):
    assert run(small_experiment, small, recompute=["bus", "sweep"]).computed == 40
    Path("e.toml").write_text("instances = {nodes = [20, 50], count = 10}")
    command = ["run", "e.toml", "--out", small, "--scheduler", client.scheduler.address]
    assert "20 rows computed" in mebp(*command, "--no-report", "--redo", "bus").out
    assert "Did you mean 'bus'" in refused(*command, "--redo", "buss")


RANDOM = """
import ctypes, random, numba, numpy as np

@numba.njit
def compiled(n):
    return np.random.randint(1, n), random.randrange(1, n)

def f(instance, start):
    parent, n = start.parent.copy(), instance.nodes
    first = int(next(iter({str(w) for w in range(1, n)})))
    parent[[*compiled(n), first, 1 + ctypes.CDLL(None).rand() % (n - 1)]] = 0
    return parent
"""


def test_compiled_generators_and_hash_order_are_the_same_on_any_worker(run, monkeypatch):
    Path("mine.py").write_text(RANDOM)
    done = run(experiment("mine.py:f", repeats=2))
    assert len(set(powers(done))) == 6
    monkeypatch.delenv("MEBP_SANDBOX_FORK_SERVER")
    monkeypatch.setenv("PYTHONHASHSEED", "1")
    last = rows_of(done.folder).instance_id.iloc[-1]
    replay = pipeline.replay(done.folder, last, run_code=True, repeat=1)
    assert len(replay.trees) == 2 and not replay.mismatches


@pytest.mark.parametrize(
    ("state", "use", "keys"),
    [
        ("calls = []", "calls.append(0) or len(calls)", {}),
        ("BITS = 1 << 20000\nnote = (lambda c: lambda: c.append(0) or len(c))([])", "note()", {}),
        ("def late():\n import helper\n helper.n += 1\n return helper.n", "late()", {}),
        ("import functools\n@functools.cache\ndef g(x): 0", "g(instance) or g.cache_info()[3]", {}),
        ("import itertools\nc = itertools.count(1)", "next(c)", {}),
        (
            "import os",
            "os.environ.update(N=os.getenv('N', '') + '.') or len(os.environ['N'])",
            {"isolate": True},
        ),
    ],
)
def test_one_trials_leftovers_do_not_reach_the_next(run, state, use, keys):
    Path("helper.py").write_text("n = 0")
    Path("mine.py").write_text(
        f"{state}\ndef f(instance, start): return start if ({use}) == 1 else {STAR}"
    )
    assert powers(run(experiment("mine.py:f", **keys))) == [100] * 3
    assert powers(run(experiment("mine.py:f", isolate=False), "shared")).count(100) == 1


def test_nor_do_a_notebook_functions(run):
    cell = f"c = []\ndef f(instance, start):\n c.append(0)\n return {STAR} if c[1:] else start"
    exec(cell, namespace := {"__name__": "__main__"})
    assert powers(run(experiment(namespace["f"])), "f") == [100] * 3


def test_a_function_gets_the_sessions_own_modules_as_they_are(run, monkeypatch, tmp_path):
    Path("settings.py").write_text("K = 0")
    monkeypatch.syspath_prepend(tmp_path)
    cell = "import mebp, settings\ndef f(i, start): return mebp.record(k=settings.K) or start"
    exec(cell, namespace := {"__name__": "__main__"})
    for value in (1, 2):
        namespace["settings"].K = value
        run(experiment(namespace["f"]), recompute=True)
        assert pipeline.query("out", "FROM metrics").value.tolist() == [value] * 3


PLAIN = """
import atexit, gzip, multiprocessing, os, subprocess
own = f"{HOME}/{multiprocessing.current_process().name}"  # the pool's process imports this too
log, packed = open(own + ".log", "a"), gzip.open(own + ".gz", "wt")
atexit.register(print, "the end", file=log)

def square(x):
    return x * x

def f(instance, start):
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        assert pool.map(square, [3]) == [9]
    stray = subprocess.Popen(["sleep", "600"], start_new_session=True)
    print(stray.pid, file=log)
    print(os.environ["OMP_NUM_THREADS"], file=packed)
    return start
"""


def test_pools_files_and_atexit_work_as_in_a_script_and_no_process_is_left(run, tmp_path):
    Path("mine.py").write_text(f"HOME = {str(tmp_path)!r}{PLAIN}")
    assert powers(run(experiment("mine.py:f", count=2, threads=3, timeout=60))) == [100] * 2
    *strays, last = Path("MainProcess.log").read_text().splitlines()
    assert (len(strays), last) == (2, "the end")
    assert not any(psutil.pid_exists(int(pid)) for pid in strays)
    assert gzip.decompress(Path("MainProcess.gz").read_bytes()) == b"3\n3\n"


MEMORY = """
import sys, time
def uses(instance, start, megabytes):
    block = b"x" * (megabytes * 10**6)
    return start
def hogs(instance, start):
    block = b"x" * 400_000_000
    time.sleep(600)
def leaks(instance, start):
    vars(sys).setdefault("leaked", []).append(b"x" * 150_000_000)
    return start
"""


def test_memory_is_recorded_and_limited_for_each_trial(run):
    Path("mine.py").write_text(MEMORY)
    names = ["uses(megabytes=0)", "uses(megabytes=100)", "uses(megabytes=400)", "hogs", "leaks"]
    done = run(experiment(*(f"mine.py:{name}" for name in names), count=2, memory="400MB"))
    failures = pipeline.query(done.folder, "FROM failures")
    assert set(failures.algorithm) == {"mine.py:hogs", "mine.py:uses(megabytes=400)"}
    assert failures.cause.tolist() == ["memory"] * 4
    peak = pipeline.query(done.folder, "FROM results").groupby("algorithm").peak_bytes.max()
    assert peak["mine.py:uses(megabytes=100)"] - peak["mine.py:uses(megabytes=0)"] == pytest.approx(
        1e8, rel=0.1
    )


def test_the_first_failure_of_each_kind_is_shown_with_the_users_traceback(run, capfd, tmp_path):
    Path("mine.py").write_text("def inner(): return {}['key']\ndef f(instance): return inner()")
    assert run(experiment("mine.py:f")).failed == 3
    said = capfd.readouterr().err
    assert said.count("Traceback") == 1 and "pipeline/" not in said.partition("Traceback")[2][:60]
    assert f'File "{tmp_path}/mine.py", line 1, in inner' in said and "return inner()" in said


def test_a_closed_output_pipe_is_nobodys_failure():
    Path("mine.py").write_text(
        "import os\ndef f(instance, start):\n print('a')\n"
        " assert not os.system('echo b')\n return start"
    )
    Path("e.toml").write_text("algorithms = 'mine.py:f'\ninstances = {nodes = 5, count = 2}")
    reading, writing = os.pipe()
    os.close(reading)
    command = ["mebp", "run", "e.toml", "--workers", "1", "--no-report"]
    subprocess.run(
        command, stderr=writing, stdout=subprocess.DEVNULL, env=environment(), check=True
    )
    os.close(writing)
    assert pipeline.status("results/e").done == 4


def test_more_repeats_compute_only_the_new_rows(run):
    Path("mine.py").write_text(
        "def f(instance, rng):\n return [-1] + [int(rng.integers(w)) for w in range(1, 20)]"
    )
    once = powers(run(experiment("bus", "mine.py:f")))
    done = run(experiment("bus", "mine.py:f", repeats=3))
    assert (done.reused, done.computed) == (9, 6) and powers(done)[::3] == once
    # As the first release drew them.
    assert once == [1145.678515, 754.618697, 800.269581]
    assert pipeline.status("out").algorithms["mine.py:f"] == (9, 0, 0)
    assert pipeline.estimate(experiment("bus", "mine.py:f", repeats=4), "out").rows == 18
    assert pipeline.merge(["out"], "copy").added == 15
    assert_same_rows(Path("copy"), done.folder)
