"""A compiled annealing search that honours every rule, for a fixed number of short and long rooms."""
