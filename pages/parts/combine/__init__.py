"""Combine's widgets: the ways of stating priorities."""
