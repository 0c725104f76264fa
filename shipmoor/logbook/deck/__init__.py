"""Records work on deck."""
