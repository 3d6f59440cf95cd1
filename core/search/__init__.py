"""Searching for a front, and judging the searches."""
