"""Backups, restores, undone imports, resent entries and wrong clocks."""
