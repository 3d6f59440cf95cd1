"""Everything that is written once and knows no model."""
