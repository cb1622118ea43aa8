"""A run's writes: its rows, its failures, and its line in `runs`."""

import json
import secrets
import socket
from collections.abc import Mapping
from datetime import UTC, datetime
from importlib.metadata import version
from time import monotonic

import pyarrow as pa

from mebp.algorithms.names import describe
from mebp.tables.schema import MACHINES, RUNS
from pipeline.plan.plan import Plan
from pipeline.plan.work import Finished, Machine, Outcome
from pipeline.signals import deferred_signals
from pipeline.store.algorithms import store_algorithms
from pipeline.store.atomic import write_bytes, write_table
from pipeline.store.folder import Folder
from pipeline.store.parts import PartWriter
from pipeline.store.reading import read_table
from pipeline.store.rows import detail_rows, failure_rows, result_rows

#: Finished work waits in memory for no longer than this, and in no greater amount.
SAVE_SECONDS, _SAVE_ROWS = 4.0, 250_000


class Recorder:
    def __init__(self, folder: Folder, plan: Plan, fingerprint: dict[str, str]) -> None:
        started = _now()
        self.run_id = (
            f"{started:%Y%m%d-%H%M%S}.{started.microsecond // 1000:03}-{secrets.token_hex(2)}"
        )
        self.rows = self.failures = 0
        """Those that are stored."""
        self._folder, self._setup = folder, plan.setup
        self._searches: dict[int, bool] = {}
        self._machines = {
            Machine(**row) for row in read_table(folder.machines, "machines").to_pylist()
        }
        self._results = PartWriter(folder.results, "results", folder.details)
        self._failures = PartWriter(folder.failures, "failure_log")
        self._unsaved: list[Finished] = []
        self._saved, self._unsaved_rows = monotonic(), 0
        self._earlier = read_table(folder.runs, "runs").to_pylist()
        for run in self._earlier:
            # We hold the lock, so that run is no more.
            run["outcome"] = "killed" if run["outcome"] == "running" else run["outcome"]
        libraries = {name: version(name) for name in ("pyarrow", "duckdb")}
        self._run: dict[str, object] = {
            "run_id": self.run_id,
            "name": plan.experiment.name,
            "started": started,
            "client": socket.gethostname(),
            "versions": json.dumps(fingerprint | libraries),
            "experiment": plan.text,
            "shard": plan.shard and "{}/{}".format(*plan.shard),
        }
        self._write_run("running", {})

    def add(self, finished: list[Finished], hosts: Mapping[str, str]) -> None:
        for _, outcome in finished:
            self._save_origin(outcome)
            if outcome.encoded[1]:
                self._save_encoded(outcome)
        self._unsaved += finished
        self._unsaved_rows += sum(outcome.rows for _, outcome in finished)
        is_due = monotonic() - self._saved > SAVE_SECONDS
        if self._unsaved and (is_due or self._unsaved_rows > _SAVE_ROWS):
            self._save()
            self._write_run("running", hosts)

    def finish(self, outcome: str, hosts: Mapping[str, str]) -> None:
        with deferred_signals():
            self._save()
            self._run["finished"] = _now()
            self._write_run("failures" if outcome == "done" and self.failures else outcome, hosts)

    def _save_origin(self, outcome: Outcome) -> None:
        """Before the rows that refer to it. Only a worker knows for sure what a function takes."""
        if outcome.machine and outcome.machine not in self._machines:
            self._machines.add(outcome.machine)
            rows = [machine._asdict() for machine in sorted(self._machines)]
            write_table(self._folder.machines, pa.Table.from_pylist(rows, MACHINES))
        if new := outcome.searches.items() - self._searches.items():
            self._searches |= outcome.searches
            chains = self._setup.algorithms
            store_algorithms(self._folder, [describe(chains[n].name, truth) for n, truth in new])

    def _save_encoded(self, outcome: Outcome) -> None:
        (data, rows), outcome.encoded = outcome.encoded, (b"", 0)
        with deferred_signals():
            write_bytes(self._folder.results / f"task-{self.run_id}-{self.rows}.parquet", data)
            self.rows += rows

    def _save(self) -> None:
        with deferred_signals():
            # If a write fails, these are dropped and not tried again: no row may be stored twice.
            finished, self._unsaved, self._unsaved_rows = self._unsaved, [], 0
            self._saved = monotonic()
            if finished and len(rows := result_rows(finished, self._setup.algorithms, self.run_id)):
                details = detail_rows(finished, self._setup.algorithms)
                self._results.append(rows, {self._folder.path / k: v for k, v in details.items()})
                self.rows += len(rows)
            if len(failures := failure_rows(finished, self._setup, self.run_id)):
                self._failures.append(failures)
                self.failures += len(failures)

    def _write_run(self, outcome: str, hosts: Mapping[str, str]) -> None:
        self._run |= {"outcome": outcome, "rows": self.rows, "failures": self.failures}
        self._run |= {"hosts": sorted(set(hosts.values())), "workers": len(hosts)}
        write_table(self._folder.runs, pa.Table.from_pylist([*self._earlier, self._run], RUNS))


def _now() -> datetime:
    return datetime.now(UTC).replace(tzinfo=None)
