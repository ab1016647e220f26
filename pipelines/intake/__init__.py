"""Reads, validates and classifies booking extracts."""
