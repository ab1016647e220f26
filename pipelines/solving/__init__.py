"""Finds the choices of a day, in this process, a pool or a Dask cluster, and stores them."""
