"""Work out what the value in a cell means."""
