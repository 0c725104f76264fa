"""Storing and exporting the four plain tables."""
