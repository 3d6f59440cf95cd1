"""Decisions with several competing goals."""
