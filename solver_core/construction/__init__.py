"""Builds a cheapest plan of the base model by packing and list scheduling. The search starts from it."""
