"""What everything else builds on. It knows no criterion, table or study."""
