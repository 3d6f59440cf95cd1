"""Finding the front of schedules."""
