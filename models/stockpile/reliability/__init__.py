"""From pass/fail tests to reliability as a curve over age."""
