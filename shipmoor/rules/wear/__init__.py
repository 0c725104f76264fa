"""Checks of condition, service life and inspection intervals."""
