"""What is said of a choice that is a set of items, such as projects to fund."""
