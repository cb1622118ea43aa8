"""The tables that a report reads, as Arrow schemas, and the columns that make a configuration."""

from mebp.tables.schema import FAILURES, PLANNED, RESULTS, RUNS, SERIES
from reports.analysis.configuration import Configuration

__all__ = ["AXES", "FAILURES", "PLANNED", "RESULTS", "RUNS", "SERIES"]

AXES = Configuration._fields
