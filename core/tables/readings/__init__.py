"""Working out what a file is: the ways to read it, weighed by its values and its headers."""
