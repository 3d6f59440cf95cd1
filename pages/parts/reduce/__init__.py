"""Reduce's widgets: the search, the front and the contenders."""
