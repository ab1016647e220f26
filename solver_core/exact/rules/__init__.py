"""The rules in the CP-SAT model, a file for each family."""
