"""Keeping the register of equipment."""
