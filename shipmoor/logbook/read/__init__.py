"""Looks up records."""
