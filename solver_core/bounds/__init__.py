"""Lower bounds on staffing, and exact searches that prove a mix of rooms infeasible."""
