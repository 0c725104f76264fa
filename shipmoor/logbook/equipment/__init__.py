"""Maintains the register of equipment."""
