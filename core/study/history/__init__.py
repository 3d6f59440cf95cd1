"""A study's history: its recorded decisions, its revisions, and updating it with new data."""
