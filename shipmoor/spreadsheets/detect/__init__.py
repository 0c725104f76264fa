"""Suggest where the table on a sheet is, and what its columns hold."""
