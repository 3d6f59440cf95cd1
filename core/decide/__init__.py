"""From scored alternatives to one choice: front, desirability, weights, efficiency."""
