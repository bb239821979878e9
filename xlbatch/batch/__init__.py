"""Solves many workbooks or many scenarios, on local processes or on a Dask cluster."""
