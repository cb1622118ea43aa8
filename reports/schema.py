"""The tables that a report reads, as Arrow schemas, and the columns that make a configuration."""

from mebp.tables.schema import FAILURES, METRICS, PLANNED, RESULTS, RUNS, SERIES, TRACES, TREES
from reports.analysis.configuration import Configuration

__all__ = ["AXES", "FAILURES", "METRICS", "PLANNED", "RESULTS", "RUNS", "SERIES", "TRACES", "TREES"]

AXES = Configuration._fields
