"""Statistics, requirements, safety, budgets and radar figures."""
