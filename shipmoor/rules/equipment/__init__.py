"""Checks of strength, leads, winches and overloads."""
