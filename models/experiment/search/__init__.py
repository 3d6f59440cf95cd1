"""Searching the region for the front, and for the best settings by one measure."""
