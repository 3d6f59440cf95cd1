"""What the command line reads from its flags, and what it prints."""
