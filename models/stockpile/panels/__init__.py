"""What the pages and the report show: a file for each step."""
