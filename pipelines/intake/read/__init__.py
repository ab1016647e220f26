"""Reads a table into typed rows. `extract.py` lists the stages."""
