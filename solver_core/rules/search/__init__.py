"""A compiled annealing search that honours every rule, for a fixed number of short and long rooms.

Numba's cache watches only `anneal.py`: after editing another kernel here, touch that file.
"""
