"""The mooring plan, and the checks on it."""
