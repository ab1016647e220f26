"""The CP-SAT model of a day, and the proofs, repairs and explanations that rest on it."""
