"""The steps that run inside every write transaction."""
