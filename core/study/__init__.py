"""The study, its file, its store and its report."""
