"""Against the real SLURM that `slurm-on-loopback.sh` starts."""

import os
import shutil
import signal
import subprocess
from pathlib import Path

import psutil
import pytest

import pipeline
from tests.processes import ENVIRONMENT, wait_for
from tests.rows import assert_same_rows

pytestmark = pytest.mark.slurm

RUN = ["mebp", "run", "e.toml", "--no-report", "--cluster", "slurm", "--interface", "lo"]
ARRAY_SCRIPT = Path(__file__).parents[3] / "examples/array.sbatch"
GATE = """
import os, time
def gate(instance, start):
    open({0!r} + "/awaited", "w").close()
    while not os.path.exists({0!r} + "/go"):
        time.sleep(0.05)
    return start
"""


def queued(fields="%i"):
    command = ["squeue", "--noheader", f"--format={fields}"]
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout.split()


@pytest.fixture(autouse=True)
def _experiment(_in_scratch_folder, tmp_path):
    # These tests cancel whatever they find in the queue, so no other SLURM will do.
    assert os.environ.get("MEBP_TEST_SLURM"), "run this through slurm-on-loopback.sh"
    Path("mine.py").write_text(GATE.format(str(tmp_path)))
    Path("e.toml").write_text("algorithms = ['bus', 'mine.py:gate']\n[[instances]]\nnodes = 50")


def test_a_job_that_ends_is_replaced_and_none_is_left(processes, run):
    Path("pipeline.py").write_text("raise SystemExit('The user has a file of this name.')")
    client = processes.start(*RUN, "--cores", "2", "--queue", "debug", "--walltime", "10:00")
    wait_for(Path("awaited").exists)
    [first] = queued()
    subprocess.run(["scancel", first], check=True)
    wait_for(lambda: set(queued()) - {first})
    Path("go").touch()
    assert client.wait(120) == 0 and "Traceback" not in client.output
    wait_for(lambda: not queued())
    assert "tls://127.0.0.1" in Path(f"slurm-logs/mebp-{first}.err").read_text()
    assert not list(Path("slurm-logs").glob(".*")), "a TLS key was left behind"
    assert_same_rows(Path("results/e"), run("e.toml").folder)


def test_an_interruption_cancels_running_and_waiting_jobs_whatever_the_site_sets(processes):
    site = {"SBATCH_JOB_NAME": "theirs", "SBATCH_PARTITION": "nope", "SBATCH_WAIT": "1"}
    site |= {"SQUEUE_STATES": "FAILED", "SQUEUE_NAMES": "other", "SCANCEL_PARTITION": "other"}
    client = processes.start(*RUN, "--jobs", "4", "--queue", "debug", env=site)
    wait_for(Path("awaited").exists)
    first = queued()
    assert len(first) == 4
    # Once it has replaced this one, the run has looked for the others too.
    subprocess.run(["scancel", max(first, key=int)], check=True)
    wait_for(lambda: set(queued()) - set(first))
    assert len(queued()) == 4 and len(set(queued()) & set(first)) == 3
    wait_for(lambda: "SLURM's reason: Resources" in client.output)
    os.killpg(client.pid, signal.SIGINT)
    assert client.wait(60) == 130 and "Traceback" not in client.output
    wait_for(lambda: not queued())
    assert pipeline.status("results/e").remaining


def test_a_refused_job_is_explained(processes):
    client = processes.start(*RUN, "--queue", "nope")
    assert client.wait(60) == 2 and "invalid partition" in client.output
    assert "Traceback" not in client.output


def test_a_job_over_its_partitions_time_limit_is_not_waited_on(processes):
    client = processes.start(*RUN, "--jobs", "2", "--queue", "brief", "--walltime", "10:00")
    assert client.wait(90) == 2 and "Traceback" not in client.output
    assert "never start these jobs in the partition brief: PartitionTimeLimit" in client.output
    wait_for(lambda: not queued())


def test_a_directive_that_the_site_refuses_can_be_skipped(processes):
    Path("go").touch()
    client = processes.start(*RUN, "--memory", "1TB")
    assert client.wait(60) == 2 and "Memory specification" in client.output
    env = {"DASK_JOBQUEUE__SLURM__JOB_DIRECTIVES_SKIP": "['--mem']"}
    assert processes.start(*RUN, "--memory", "1TB", env=env).wait(120) == 0


def test_jobs_that_die_at_once_are_not_submitted_for_ever(processes):
    client = processes.start(*RUN, env={"DASK_JOBQUEUE__SLURM__JOB_SCRIPT_PROLOGUE": "['exit 1']"})
    assert client.wait(90) == 1 and "ended without doing any work" in client.output
    assert len(list(Path("slurm-logs").glob("*.err"))) == 3


def test_a_run_outlasts_a_bad_first_node_and_an_sbatch_that_hides_its_success(processes, tmp_path):
    Path("bin").mkdir()
    Path("bin/sbatch").write_text(
        f'#!/bin/sh\n{shutil.which("sbatch")} "$@" && ! mkdir {tmp_path}/timed-out\n'
    )
    Path("bin/sbatch").chmod(0o755)
    env = {
        "PATH": f"{tmp_path}/bin:{ENVIRONMENT['PATH']}",
        "DASK_JOBQUEUE__SLURM__JOB_SCRIPT_PROLOGUE": "['sleep 3', 'mkdir bad-node && exit 1']",
    }
    client = processes.start(*RUN, env=env)
    wait_for(Path("awaited").exists)
    assert Path("bad-node").exists() and len(queued()) == 1
    Path("go").touch()
    assert client.wait(120) == 0, client.output
    wait_for(lambda: not queued())


def test_the_configuration_reaches_slurm_and_the_workers(processes):
    Path("dask.yaml").write_text(
        "jobqueue: {slurm: {cores: 2, memory: 1GiB, worker-extra-args: [--resources, mine=1]}}"
    )
    client = processes.start(*RUN, env={"DASK_CONFIG": "dask.yaml"})
    wait_for(Path("awaited").exists)
    assert queued("%C %m") == ["2", "1G"]
    assert any("mine=1" in (p.info["cmdline"] or []) for p in psutil.process_iter(["cmdline"]))
    Path("go").touch()
    assert client.wait(120) == 0 and "1 SLURM job of 2 cores" in client.output
    wait_for(lambda: not queued())


def test_a_job_array_runs_shards_that_merge_into_the_whole(processes, run, mebp):
    def run_and_merge(tasks):
        options = "--wait", f"--array={tasks}", "--cpus-per-task=1"
        array = processes.start("sbatch", *options, ARRAY_SCRIPT, "e.toml", 3, "--set", "count=30")
        assert array.wait(180) == 0, [log.read_text() for log in Path().glob("mebp-*.log")]
        assert mebp("merge", *Path("results").glob("e-shard-*-of-3"), "--out", "all").status == 0
        return pipeline.status("all")

    Path("go").touch()
    assert run_and_merge("1,3").lacking_shards == ["2/3"]
    assert run_and_merge("2").remaining == 0
    with Path("e.toml").open("a") as file:
        file.write("\ncount = 30")
    assert_same_rows(Path("all"), run("e.toml").folder)
