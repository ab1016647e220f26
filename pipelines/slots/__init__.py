"""Finds open time for one more case, or for a waiting list, by asking the evaluator and the verifier."""
