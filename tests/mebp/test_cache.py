"""Where compiled code is kept, when it is compiled, and going without it."""

import importlib
import shutil
import sys
from pathlib import Path
from runpy import run_path

import numba
import numpy as np
import pytest

import mebp
from mebp.compiling.numba_internals import INNER_OPTIONS, NO_C_WRAPPER, for_kernels_only, use_cache
from mebp.compiling.versions import version_of

PRICE = "import mebp; print(mebp.Instance.from_points([[0, 0], [3, 4]]).cost(0, 1))"
#: Writing a file then fails as it does under a quota.
FULL = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000))\n"


@pytest.fixture
def price(processes, tmp_path):
    """Runs one kernel in new processes, and gives what they print."""

    def price(home=tmp_path, times=1, code=PRICE, cache="cache"):
        env = {"MEBP_CACHE_DIR": str(tmp_path / cache), "TMPDIR": str(tmp_path)}
        started = [processes.start("python", "-Bc", code, cwd=home, env=env) for _ in range(times)]
        statuses = [process.wait() for process in started]
        output = "".join(process.output for process in started)
        assert not any(statuses) and output.count("25.0") == times, output
        return output

    return price


def test_a_kernel_is_compiled_once_and_again_only_if_what_it_imports_changes(price, tmp_path):
    shutil.copytree(Path(mebp.__file__).parent, tmp_path / "one/mebp")
    assert price(tmp_path / "one", times=2).count("Compiling") == 1
    copy = shutil.copytree(tmp_path / "one/mebp", tmp_path / "two/mebp", copy_function=shutil.copy)
    (copy / "files/read.py").write_text("")
    assert "Compiling" not in price(copy.parent)
    with (copy / "compiling/jit.py").open("a") as file:
        file.write("# edited\n")
    assert "Compiling" in price(copy.parent)


@pytest.mark.parametrize(
    "template",
    ["{}", "(1, ({}, 2))", "np.full(2000, {})", "np.int32({})", "np.int{}", "np.dtype('int{}')"],
)
def test_a_change_to_an_imported_constant_is_noticed(template, tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    (tmp_path / "importing.py").write_text("from imported import CONSTANT")

    def version(number):
        text = f"import numpy as np\nCONSTANT = {template.format(number)}"
        (tmp_path / "imported.py").write_text(text)
        importlib.invalidate_caches()
        importlib.import_module("importing")
        try:
            return version_of.__wrapped__("importing")
        finally:
            del sys.modules["importing"], sys.modules["imported"]

    assert version(16) == version(16) != version(32)


def test_a_damaged_file_is_compiled_again_and_replaced(price, tmp_path):
    price()
    for damage in (lambda data: b"", lambda data: data[:2000] + bytes(64) + data[2064:]):
        for file in tmp_path.glob("cache/**/*.kernel"):
            file.write_bytes(damage(file.read_bytes()))
        assert "Compiling" in price()
    assert "Compiling" not in price()


def test_with_a_full_disk_a_fork_still_spares_this_process_the_compiler(price, tmp_path):
    code = f"""{FULL}
from numba.core import event
from mebp.compiling.parallel import load_or_compile
with event.install_recorder("numba:compile") as compiled:
    load_or_compile([lambda: exec({PRICE.replace("print", "")!r})], print)
assert not compiled.buffer
{PRICE}"""
    assert "Set MEBP_CACHE_DIR" in price(code=code)
    assert not list(tmp_path.glob("cache/*/*/*"))


JOBS = """
import os, pathlib, numpy, mebp
from mebp.compiling.parallel import load_or_compile
from mebp.structures.costs import total

def note_and_sum():
    total(numpy.ones(2))
    pathlib.Path(f"{os.getpid()}.process").touch()

jobs = [lambda: mebp.Instance.from_points([[0, 0], [3, 4]]).cost(0, 1), note_and_sum]
"""


def test_forks_compile_and_report_progress_only_while_the_cache_lacks_something(price, tmp_path):
    code = f"{JOBS}load_or_compile(jobs, lambda *parts: print('done', *parts))\n{PRICE}"
    assert "done 0 2\ndone 1 2\ndone 2 2\n" in price(code=code)
    assert len(list(tmp_path.glob("*.process"))) == 2  # a fork, and then the process itself
    assert "done" not in price(code=code)


@pytest.mark.parametrize(
    "obstacle",
    [
        "os.fork = lambda: os.close(-1)",
        "first = os.getpid(); jobs.insert(0, lambda: (os.getpid() == first or os._exit(1), "
        "total(numpy.ones(1))))",
    ],
    ids=["no fork is allowed", "a fork dies"],
)
def test_without_forks_the_process_compiles_for_itself(price, obstacle):
    price(code=f"{JOBS}{obstacle}\nload_or_compile(jobs, max)\nassert total.signatures\n{PRICE}")


def test_a_home_that_cannot_be_written_or_locked_is_no_obstacle(price, tmp_path):
    (tmp_path / "file").touch()
    no_locks = "import fcntl, os\nfcntl.flock = lambda *_: os.close(-1)\n"
    price(code=no_locks + PRICE, cache="file/cache")
    assert list(tmp_path.glob("mebp-*/*/mebp.*/*.kernel"))


POWERS = """
import numpy as np
import mebp
from mebp.algorithms.catalogue import BUILT_INS

powers = []
for name, built_in in BUILT_INS.items():
    nodes = 8 if built_in.is_exact or built_in.is_anytime else 70
    rng = np.random.default_rng(0)
    points, costs = rng.random((nodes, 2)), rng.random((8, 8))
    for network in (mebp.Instance.from_points(points), mebp.Instance.from_costs(costs)):
        starts = [mebp.bip(network)] * built_in.is_search
        options = {"effort": 0.001} if built_in.is_anytime else {}
        powers.append(f"{name} {built_in.function(network, *starts, **options).total_power:.12g}")
print(*powers, sep="\\n")
"""


def test_plain_python_finds_the_same_trees(processes, tmp_path):
    (tmp_path / "powers.py").write_text(POWERS)
    plain = processes.start("python", "powers.py", env={"NUMBA_DISABLE_JIT": "1"})
    compiled = run_path(str(tmp_path / "powers.py"))["powers"]
    plain.wait()
    assert plain.output.splitlines() == compiled


def test_numba_still_has_the_private_names_that_we_use():
    class Memory(dict):
        load, save = dict.get, dict.__setitem__

        def compiling(self):
            return memoryview(b"")

    moved = f"numba {numba.__version__} has changed: see mebp/compiling/numba_internals.py"
    options = numba.core.registry.cpu_target.options
    assert all(hasattr(options, name) for name in INNER_OPTIONS | NO_C_WRAPPER), moved
    memory, hits = Memory(), []
    for _ in range(2):
        use_cache(memory, doubled := numba.njit(lambda x: 2 * x))
        assert doubled(21) == 42
        hits.append(doubled.stats.cache_hits.total())
    assert hits == [0, 1], moved

    halved = for_kernels_only(lambda x: x // 2)
    assert numba.njit(lambda x: halved(x) + halved(8) + halved(np.int32(x)))(6) == 10
    assert len(halved.signatures) == 1, moved
    assert "available_externally" in halved.inspect_llvm(halved.signatures[0]), moved


def test_only_our_own_kernels_go_without_negative_indices():
    def last(values):
        return values[len(values) - 9]

    assert numba.njit(last, boundscheck=True)(np.arange(8)) == 7
    last.__module__ = "mebp"
    with pytest.raises(IndexError):
        numba.njit(last, boundscheck=True)(np.arange(8))
