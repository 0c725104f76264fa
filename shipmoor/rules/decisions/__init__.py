"""What follows from the findings: what is due, what may replace it, and which patterns can be used."""
