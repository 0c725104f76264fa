"""Pages that list, enter and correct records."""
