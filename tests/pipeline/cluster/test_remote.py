"""Runs on `dask scheduler` and `dask worker`, started as a cluster's administrator would."""

import re
import shutil
import signal
import socket
from pathlib import Path

import pytest
from distributed import Security

import pipeline
from pipeline.cluster import remote
from tests.processes import are_gone, wait_for
from tests.rows import assert_same_rows, rows_of

ROOT = Path(pipeline.__file__).parents[1]
EXPERIMENT = "algorithms = 'mine.py:same'\n[[instances]]\nnodes = 20\ncount = 5"


@pytest.fixture(autouse=True)
def _experiment(_in_scratch_folder):
    Path("mine.py").write_text("def same(instance, start): return start")
    Path("e.toml").write_text(EXPERIMENT)


def test_a_worker_with_other_code_is_named_and_does_the_work_once_upgraded(processes, tmp_path):
    for package in ("mebp", "pipeline"):
        shutil.copytree(ROOT / package, tmp_path / "other" / package)
    with open("other/mebp/algorithms/bus.py", "a") as file:  # noqa: PTH123
        file.write("# another version\n")
    Path("none/pipeline").mkdir(parents=True)
    Path("none/pipeline/__init__.py").write_text("raise ImportError('not installed')")
    Path("old/numba-0.1.dist-info").mkdir(parents=True)
    Path("old/numba-0.1.dist-info/METADATA").write_text("Name: numba\nVersion: 0.1")

    scheduler = processes.scheduler(env={"PYTHONPATH": str(tmp_path / "none")})
    outdated, *_ = [
        processes.worker(scheduler.address, env={"PYTHONPATH": str(tmp_path / path)})
        for path in ("other", "none", "old")
    ]
    client = processes.start(
        "mebp", "run", "e.toml", "--scheduler", scheduler.address, "--no-report"
    )
    wait_for(lambda: client.output.count("Not using the worker tcp://127.0.0.1:") == 3)
    for reason in ("it has mebp source", "it lacks this version of mebp", "it has numba 0.1 where"):
        assert reason in client.output
    assert pipeline.status("results/e").done == 0

    [port] = re.findall(r"worker tcp://127.0.0.1:(\d+): it has mebp source", client.output)
    client.send_signal(signal.SIGSTOP)  # so that it never sees the address without a worker
    outdated.end()
    late = processes.worker(scheduler.address, "--worker-port", port)
    wait_for(lambda: "Registered to" in late.output)
    client.send_signal(signal.SIGCONT)
    assert client.wait(90) == 0
    assert len(rows_of(Path("results/e"))) == 10
    assert pipeline.query("results/e", "FROM runs").workers.tolist() == [1]
    wait_for(lambda: are_gone(late.descendants()), seconds=30)
    assert scheduler.poll() is None and late.poll() is None


def test_a_scheduler_without_workers_is_explained(processes, mebp):
    status, _, err = mebp(
        "run", "e.toml", "--scheduler", processes.scheduler().address, "--wait", "0"
    )
    assert status == 1 and "no workers for" in err and "--wait" in err


def test_an_unreachable_scheduler_is_explained(refused, monkeypatch):
    monkeypatch.setattr(remote, "CONNECT_SECONDS", 0.5)
    with socket.socket() as unheard:
        unheard.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{unheard.getsockname()[1]}"
        assert f"Cannot connect to a scheduler at {address}" in refused(
            "run", "e.toml", "--scheduler", address
        )
    assert "none.json is neither" in refused("run", "e.toml", "--scheduler", "none.json")
    assert not Path("results").exists()


def test_code_that_loads_on_no_worker_is_bad_input(run, client):
    Path("mine.py").write_text("import no_such_library\ndef same(instance, start): return start")
    with pytest.raises(ValueError, match="does not load: ModuleNotFoundError"):
        run("e.toml")
    assert client.status == "running"


def test_tls_comes_from_dasks_configuration_and_threads_share_a_worker(processes, run):
    keys = Security.temporary()
    Path("cert.pem").write_text(keys.tls_ca_file)
    Path("key.pem").write_text(keys.tls_client_key)
    prefix, cert, key = (
        "DASK_DISTRIBUTED__COMM__",
        Path("cert.pem").resolve(),
        Path("key.pem").resolve(),
    )
    env = {f"{prefix}REQUIRE_ENCRYPTION": "True", f"{prefix}TLS__CA_FILE": str(cert)}
    for role in ("SCHEDULER", "WORKER", "CLIENT"):
        env |= {f"{prefix}TLS__{role}__CERT": str(cert), f"{prefix}TLS__{role}__KEY": str(key)}
    scheduler = processes.scheduler("--protocol", "tls", env=env)
    processes.worker(scheduler.address, "--protocol", "tls", "--nthreads", "2", env=env)
    command = ["mebp", "run", "e.toml", "--scheduler", "scheduler.json", "--no-report"]
    client = processes.start(*command, env=env)
    assert client.wait(90) == 0 and "tls://127.0.0.1" in client.output
    assert_same_rows(Path("results/e"), run("e.toml").folder)
