"""Analyses every capture below a folder, on the local cores or on a Dask cluster."""
