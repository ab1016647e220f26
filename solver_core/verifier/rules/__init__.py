"""Checks of the optional rules, a file for each family. A violation starts with its rule's key."""
