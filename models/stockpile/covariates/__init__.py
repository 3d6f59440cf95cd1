"""Lots, sites and other columns of the tests: reading them, fitting them and checking for them."""
