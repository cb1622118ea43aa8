"""Rows in, numbers out. `study.analyse` gathers all that a report says."""
