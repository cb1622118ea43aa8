"""The tables that a result folder offers. Their columns are promised to users for good."""

import pyarrow as pa

#: What makes instances comparable. Statistics stay within one combination of these.
AXES = ("layout", "nodes", "alpha", "source", "clusters", "spread", "jitter", "aspect")

#: A series is a run of instances that differ in their replicate alone.
SERIES = pa.schema(
    {
        "series_id": pa.string(),
        "layout": pa.string(),
        "nodes": pa.int64(),
        "alpha": pa.float64(),
        "source": pa.string(),
        "clusters": pa.int64(),
        "spread": pa.float64(),
        "jitter": pa.float64(),
        "aspect": pa.float64(),
        "network": pa.string(),
        "network_id": pa.string(),
        "seed": pa.int64(),
    }
)

_ROW = {
    "instance_id": pa.string(),
    **dict(zip(SERIES.names, SERIES.types, strict=True)),
    "replicate": pa.int64(),
    "algorithm": pa.string(),
    "algorithm_version": pa.string(),
}

RESULTS = pa.schema(
    {
        **_ROW,
        "total_power": pa.float64(),
        "relative_power": pa.float64(),
        "arc_exchanges": pa.int64(),
        "node_checks": pa.int64(),
        "rounds": pa.int64(),
        "seconds": pa.float64(),
        "lower_bound": pa.float64(),
        "proven": pa.bool_(),
    }
)

FAILURES = pa.schema({**_ROW, "cause": pa.string(), "message": pa.string(), "run_id": pa.string()})

#: The work that was asked for: replicates 0 to `instances` - 1 of each series and algorithm.
PLANNED = pa.schema([*SERIES, ("algorithm", pa.string()), ("instances", pa.int64())])

RUNS = pa.schema(
    {
        "run_id": pa.string(),
        "name": pa.string(),
        "started": pa.timestamp("ms"),
        "finished": pa.timestamp("ms"),
        "outcome": pa.string(),
        "rows": pa.int64(),
        "failures": pa.int64(),
        "client": pa.string(),
        "hosts": pa.list_(pa.string()),
        "workers": pa.int64(),
        "versions": pa.string(),
        "experiment": pa.string(),
    }
)
