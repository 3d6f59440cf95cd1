"""The charts and tables of the portfolio model."""
