"""Reading, recognising and writing the four tables."""
