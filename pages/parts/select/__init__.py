"""Select's widgets: the choice, its files, and what would change it."""
