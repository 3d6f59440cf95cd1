"""The multi-objective 0/1 knapsack: exact where that is affordable, and bounded beyond."""
