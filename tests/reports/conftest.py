"""Result tables built in memory, with known effects."""

import duckdb
import numpy as np
import pyarrow as pa
import pytest
from rich.console import Console

from mebp.algorithms.names import describe
from mebp.tables.schema import SCHEMAS
from reports import schema
from reports.analysis.study import analyse
from reports.settings import Settings

PAPER = {"layout": "uniform", "nodes": 1000, "alpha": 2.0, "source": "random"}
TABLES = "results", "failures", "planned", "runs", "traces", "metrics", "algorithms", "machines"


class Folder:
    """Stands in for a result folder: add rows, then take `db`."""

    def __init__(self):
        self.rows = {name: [] for name in TABLES}

    def add(self, algorithm, power, **columns):
        """A result for each value of `power`. Other columns are constants or sequences."""
        for replicate, value in enumerate(power):
            own = {k: v[replicate] if np.ndim(v) else v for k, v in columns.items()}
            defaults = {"relative_power": value, "total_power": value, "seconds": 0.01}
            self._append("results", algorithm, {"replicate": replicate} | defaults | own)
        return self

    def add_repeats(self, algorithm, power, **columns):
        """A result for each value in `power`, which has a list of repeats for each instance."""
        for replicate, runs in enumerate(power):
            self.add(algorithm, runs, replicate=replicate, repeat=range(len(runs)), **columns)
        return self

    def trace(self, algorithm, points, replicate=0, **columns):
        """A result that improved at these pairs of seconds and power."""
        for seconds, power in points:
            point = {"replicate": replicate, "seconds": seconds, "total_power": power}
            self._append("traces", algorithm, columns | point)
        return self.add(algorithm, [points[-1][1]], replicate=replicate, **columns)

    def record(self, algorithm, name, value, replicate=0, **columns):
        metric = {"replicate": replicate, "name": name, "value": value}
        self._append("metrics", algorithm, columns | metric)
        return self

    def fail(self, algorithm, replicate, **columns):
        defaults = {"replicate": replicate, "cause": "timeout", "message": "too slow"}
        self._append("failures", algorithm, defaults | columns)
        return self

    def plan(self, algorithm, instances, **columns):
        self._append("planned", algorithm, {"replicate": 0, "instances": instances} | columns)
        return self

    def add_searches(self, count=30, **axes):
        """BIP and three searches: sweep is 0.02 points worse than the other two, and slower."""
        random = np.random.default_rng(0)
        nodes = axes.get("nodes", 1000)
        shared = random.normal(94.5, 0.7, count)
        idle = {"arc_exchanges": 0, "node_checks": 0, "rounds": 0}
        self.add("bip", [100.0] * count, seconds=nodes * 1e-6, **idle, **axes)
        for name, loss, work in [("sweep", 0.02, 3), ("sweep_critical", 0, 5), ("bus", 0, 1)]:
            self.add(
                name,
                shared + loss + random.normal(0, 0.01, count),
                arc_exchanges=random.poisson(0.15 * nodes, count),
                node_checks=work * nodes,
                rounds=work,
                seconds=work * 1e-8 * nodes**1.5 * random.lognormal(0, 0.05, count),
                **axes,
            )
        return self

    def declare(self, algorithm, is_search):
        self.rows["algorithms"].append(describe(algorithm, is_search)._asdict())
        return self

    def study(self, **settings):
        return analyse(self.db, 0.1, settings=Settings(**settings))

    @property
    def db(self):
        db = duckdb.connect(config={"threads": 1})
        for name, rows in self.rows.items():
            db.register(name, pa.Table.from_pylist(rows, SCHEMAS[name]))
        return db

    def _append(self, table, algorithm, columns):
        row = PAPER | {"seed": 1, "algorithm": algorithm, "repeat": 0, "repeats": 1} | columns
        series = "/".join(str(row.get(key, "")) for key in (*schema.AXES, "network", "seed"))
        ids = {"series_id": series, "instance_id": f"{series}/{row['replicate']:06}"}
        self.rows[table].append(row | ids)


@pytest.fixture
def folder():
    return Folder()


@pytest.fixture(scope="session")
def new_folder():
    """For fixtures that outlive a test, and tests that need several folders."""
    return Folder


@pytest.fixture
def printed():
    """What a terminal shows of a renderable."""

    def render(renderable, width=80):
        console = Console(width=width, color_system=None)
        with console.capture() as capture:
            console.print(renderable)
        return capture.get()

    return render
