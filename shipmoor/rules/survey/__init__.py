"""Readiness for a survey or a vetting inspection, and how long records are kept."""
