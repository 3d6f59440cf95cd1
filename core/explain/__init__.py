"""A decision as people and programs read it: sentences, tables, charts, JSON and files."""
