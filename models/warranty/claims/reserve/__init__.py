"""The claims still to be paid on the units already sold."""
