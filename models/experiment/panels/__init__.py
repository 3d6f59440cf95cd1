"""The charts and tables of the experiment model."""
