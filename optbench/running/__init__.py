"""Carries out runs in supervised processes, here or on a Dask cluster. Nothing here stores results."""
