"""Service lives of a fleet, event by event."""
