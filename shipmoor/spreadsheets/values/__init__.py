"""What the value in a cell means."""
