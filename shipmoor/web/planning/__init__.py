"""Pages for the mooring plan, the design basis and berths."""
