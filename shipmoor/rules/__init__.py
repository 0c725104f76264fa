"""Every check, as plain Python: frozen facts and a day go in, findings come out."""
