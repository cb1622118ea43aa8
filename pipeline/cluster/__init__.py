"""Dask clusters, and keeping their workers fed."""
