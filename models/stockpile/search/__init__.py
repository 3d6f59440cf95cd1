"""Finding the front of plans, and proving how good it is."""
