"""SLURM's faults, with scripts in place of its commands. A job is a file in `queue/`."""

import os
from contextlib import ExitStack, closing
from pathlib import Path

import dask
import pytest

from mebp.errors import InputError
from pipeline import ClusterError, Slurm
from pipeline.cluster import jobs as module
from pipeline.cluster import slurm_queue
from pipeline.cluster.jobs import Jobs
from pipeline.cluster.slurm_queue import Queue
from tests.processes import wait_for

COMMANDS = {
    "sbatch": """
        echo "$2" >> submitted; id=$(($(wc -l < submitted)))
        echo "$id|${STATE:-PENDING}|${PARTITION:-short}|${REASON:-None}|${SCRIPT:-$2}" > queue/$id
        . ./sbatch.after; echo $id$CLUSTER
    """,
    "squeue": '[ -n "$SQUEUE_STATES" ] || cat queue/* 2> /dev/null || true',
    "scancel": '[ -n "$SCANCEL_NAME" ] || { cd queue; rm -f -- "$@"; }',
}
DOWN = "echo 'the controller is down' >&2; exit 1"


def before(command, script):
    """Have the command run this first."""
    Path("new").write_text(script)
    Path("new").replace(f"{command}.before")


def lines(name):
    return Path(name).read_text().splitlines()


def queued():
    return {path.name for path in Path("queue").iterdir()} - {"900"}


def go_on_until(jobs, condition, has_workers=False):
    wait_for(lambda: jobs.expects_workers(has_workers) and condition())


def go_on_a_while(jobs, has_workers=False):
    calls = len(lines("squeue.calls"))
    go_on_until(jobs, lambda: len(lines("squeue.calls")) > calls + module._FAILURES, has_workers)


@pytest.fixture(autouse=True)
def _slurm(_in_scratch_folder, tmp_path, monkeypatch):
    for name, body in COMMANDS.items():
        Path(name).write_text(f'#!/bin/sh\necho "$*" >> $0.calls; . $0.before\n{body}')
        Path(name).chmod(0o755)
        for suffix in ("calls", "before", "after"):
            Path(f"{name}.{suffix}").touch()
    Path("queue").mkdir()
    Path("queue/900").write_text("900|RUNNING|short|None|another-run.sh\n")
    monkeypatch.setenv("PATH", f"{tmp_path}:{os.environ['PATH']}")
    monkeypatch.setattr(module, "_QUEUE_SECONDS", 0.005)
    monkeypatch.setattr(module, "_RETRY_SECONDS", (0, 0, 0))
    yield
    assert (tmp_path / "queue/900").exists(), "a job that is not ours was cancelled"


@pytest.fixture
def start(_slurm):
    def start(number, connected=set):
        jobs = Jobs(Queue(Path("job.sh")), number, connected, Path("logs"))
        stack.enter_context(closing(jobs)).start()
        return jobs

    with ExitStack() as stack:
        yield start


def test_jobs_are_followed_by_id_and_all_cancelled(start, monkeypatch):
    for name in ("SQUEUE_STATES", "SCANCEL_NAME", "SCRIPT"):
        monkeypatch.setenv(name, "theirs")
    jobs = start(4)
    go_on_a_while(jobs)
    assert queued() == {"1", "2", "3", "4"}
    jobs.close()
    assert not queued()


def test_jobs_on_another_cluster_are_sought_and_cancelled_there(start, monkeypatch):
    monkeypatch.setenv("CLUSTER", ";far")
    start(1).close()
    assert lines("scancel.calls") == ["--clusters=far --quiet 1"]
    assert all(call.startswith("--clusters=far ") for call in lines("squeue.calls"))


def test_a_job_that_has_worked_is_always_replaced(start):
    jobs = start(1, connected=queued)
    for number in range(1, 6):
        go_on_a_while(jobs, has_workers=True)
        assert queued() == {str(number)}
        Path(f"queue/{number}").unlink()


@pytest.mark.parametrize("fault", ["they end", "squeue hides them", "their workers are refused"])
def test_jobs_that_give_no_worker_are_tried_three_times(start, fault, monkeypatch):
    if fault == "they end":
        Path("sbatch.after").write_text("rm queue/$id")
    elif fault == "squeue hides them":
        before("squeue", "exit 0")
    else:
        monkeypatch.setenv("STATE", "RUNNING")
        monkeypatch.setattr(module, "_START_SECONDS", 0)
    with pytest.raises(ClusterError, match=r"no usable worker .* See logs"):
        go_on_until(start(2, connected=queued), bool)
    assert len(lines("submitted")) == 6 and not queued()


@pytest.mark.parametrize("reason", ["PartitionTimeLimit", "QOSMaxWallDurationPerJobLimit"])
def test_a_job_that_can_never_start_ends_a_run_once_it_has_no_workers(start, reason, monkeypatch):
    monkeypatch.setenv("REASON", reason)
    before("squeue", "until [ -e go ]; do sleep 0.01; done")
    jobs = start(2)
    jobs.expects_workers(True)
    Path("go").touch()
    go_on_a_while(jobs, has_workers=True)
    with pytest.raises(
        InputError, match=f"never start these jobs in the partition short: {reason}"
    ):
        go_on_until(jobs, bool)
    jobs.close()
    assert not queued()


@pytest.mark.parametrize(
    ("partition", "reason"),
    [
        ("short", "QOSMaxJobsPerUserLimit"),
        ("short", "ReqNodeNotAvail, Reserved for maintenance"),
        ("short,long", "PartitionTimeLimit"),
    ],
)
def test_any_other_reason_is_shown_once_and_waited_on(
    start, partition, reason, monkeypatch, caplog
):
    monkeypatch.setenv("PARTITION", partition)
    monkeypatch.setenv("REASON", reason)
    go_on_a_while(start(3))
    assert caplog.messages == [
        f"{jobs} waiting in the queue. SLURM's reason: {reason}"
        for jobs in ("Job 1 is", "Jobs 2 and 3 are")
    ]


def test_one_good_job_carries_on_without_endless_others(start, caplog):
    Path("sbatch.after").write_text("[ $id = 1 ] || rm queue/$id")
    before("squeue", "until [ -e go ]; do sleep 0.01; done")
    jobs = start(2, connected=queued)
    jobs.expects_workers(True)
    Path("go").touch()
    go_on_a_while(jobs, has_workers=True)
    assert len(lines("submitted")) == 4 and queued() == {"1"}
    assert "a job less" in caplog.text


def test_a_failed_sbatch_is_tried_again_and_what_it_left_is_cancelled(start):
    Path("sbatch.after").write_text("case $id in 1|3) exit 1; esac")
    go_on_a_while(start(2))
    assert queued() == {"2", "4"}


def test_a_first_job_that_is_always_refused_is_bad_input(start):
    before("sbatch", DOWN)
    with pytest.raises(InputError, match="refused a job: the controller is down"):
        start(2)


def test_a_limit_on_submissions_leaves_the_queued_jobs_waiting(start, caplog):
    before("sbatch", "[ ! -e queue/2 ] || { echo QOSMaxSubmitJobPerUserLimit >&2; exit 1; }")
    go_on_a_while(start(4))
    assert queued() == {"1", "2"} and caplog.text.count("QOSMax") == 1


@pytest.mark.parametrize("command", ["sbatch", "squeue"])
def test_a_lasting_failure_ends_a_run_only_once_it_has_no_workers(start, command):
    jobs = start(1)
    jobs.expects_workers(True)
    before(command, DOWN)
    Path("queue/1").unlink()
    go_on_a_while(jobs, has_workers=True)
    with pytest.raises(ClusterError, match="SLURM fails: the controller is down"):
        go_on_until(jobs, bool)


def test_a_slow_sbatch_blocks_nothing_and_its_job_is_cancelled_too(start):
    before("sbatch", "while [ -e queue/1 -a ! -e go ]; do sleep 0.01; done")
    jobs = start(2)
    go_on_until(jobs, lambda: len(lines("sbatch.calls")) == 2)
    assert jobs.expects_workers(False) and queued() == {"1"}
    Path("go").touch()
    jobs.close()
    assert len(lines("submitted")) == 2 and not queued()


def test_a_command_that_hangs_has_failed(monkeypatch):
    monkeypatch.setattr(slurm_queue, "_ANSWER_SECONDS", 0.05)
    before("squeue", "exec sleep 600")
    with pytest.raises(ClusterError, match="squeue gave no answer"):
        Queue(Path("job.sh")).states()


def test_jobs_that_cannot_be_cancelled_are_replaced_all_the_same_and_named(start, caplog):
    before("scancel", DOWN)
    jobs = start(1)
    Path("queue/1").unlink()
    go_on_until(jobs, queued)
    jobs.close()
    assert "(the controller is down). Run: scancel 1 2" in caplog.text


@pytest.mark.parametrize(
    ("flags", "expected"),
    [
        ({}, ["--cpus-per-task=3", "--nworkers 3", "--mem=5G", "-J theirs"]),
        ({"cores": 2, "memory": "1GiB"}, ["--cpus-per-task=2", "--nworkers 2", "--mem=1G"]),
    ],
)
def test_dasks_configuration_fills_in_what_is_left_out(flags, expected):
    settings = {"cores": 3, "memory": "5GiB", "name": "theirs", "log-directory": "their-logs"}
    settings["worker-extra-args"] = ["--lifetime", "1h"]
    settings["scheduler-options"] = {"host": "127.0.0.1", "idle-timeout": "1h"}
    with (
        dask.config.set({f"jobqueue.slurm.{key}": value for key, value in settings.items()}),
        Slurm(interface="only-on-nodes0", **flags).connect() as connection,
    ):
        assert connection.client.cluster.scheduler.idle_timeout == 3600
        assert not connection.local_workers
        assert list(Path("their-logs").glob(".*key*"))
    [script] = Path("their-logs").iterdir()  # and no key
    for text in [*expected, "--lifetime 1h", "tls://127.0.0.1", "--dashboard-address 127.0.0.1:0"]:
        assert text in script.read_text()


@pytest.mark.parametrize(
    ("key", "value", "message"),
    [
        ("cores", "many", "cores must be"),
        ("memory", "lots", "such as 8GB"),
        ("worker-extra-args", "--lifetime 1h", "must be a list"),
        ("scheduler-options", ["port"], "must be a mapping"),
        ("scheduler-options", {"prot": 1}, "prot"),
    ],
)
def test_a_bad_configuration_is_explained(key, value, message):
    with (
        dask.config.set({f"jobqueue.slurm.{key}": value}),
        pytest.raises(InputError, match=message),
        Slurm(interface="lo").connect(),
    ):
        pass
