"""The store's tables of extracts and their rows."""

SCHEMA = """
"""
