"""Pages for inspections, defects, port calls and brake tests."""
