"""Where compiled code is kept, and when it is compiled."""

import shutil
from pathlib import Path

import mebp

PRICE = "import mebp; print(mebp.Instance.from_points([[0, 0], [3, 4]]).cost(0, 1))"


def test_a_kernel_is_compiled_once_and_again_only_if_what_it_imports_changes(processes, tmp_path):
    def price(home, times=1):
        env = {"MEBP_CACHE_DIR": str(tmp_path / "cache")}
        started = [processes.start("python", "-c", PRICE, cwd=home, env=env) for _ in range(times)]
        assert not any(process.wait() for process in started)
        output = "".join(process.output for process in started)
        assert output.count("25.0") == times
        return output.count("Compiling the kernels")

    shutil.copytree(Path(mebp.__file__).parent, tmp_path / "one/mebp")
    assert price(tmp_path / "one", times=2) == 1
    copy = shutil.copytree(tmp_path / "one/mebp", tmp_path / "two/mebp", copy_function=shutil.copy)
    (copy / "files/read.py").write_text("")
    assert price(copy.parent) == 0
    with (copy / "compiling/jit.py").open("a") as file:
        file.write("# edited\n")
    assert price(copy.parent) == 1


def test_a_home_that_cannot_be_written_or_locked_is_no_obstacle(processes, tmp_path):
    (tmp_path / "file").touch()
    no_locks = "import fcntl, os\nfcntl.flock = lambda *_: os.close(-1)\n"
    env = {"MEBP_CACHE_DIR": str(tmp_path / "file/cache"), "TMPDIR": str(tmp_path)}
    process = processes.start("python", "-c", no_locks + PRICE, env=env)
    assert process.wait() == 0 and "25.0" in process.output
    assert list(tmp_path.glob("mebp-*/*/mebp.structures.costs-*/*.nbc"))
