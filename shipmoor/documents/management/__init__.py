"""The management plans for the mooring system and its lines."""
