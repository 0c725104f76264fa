"""Recording work on deck."""
