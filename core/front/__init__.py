"""Alternatives scored on criteria, and the Pareto front among them."""
