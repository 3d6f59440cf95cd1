"""From answers to "Which would you rather have?" to a choice, with diminishing returns allowed for."""
