"""Measure's widgets: a card for each table. Define shows one for a table of options."""
