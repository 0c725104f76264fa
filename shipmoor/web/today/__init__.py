"""What the Today page shows: its tiles, its deck, and each role's list of things to do."""
