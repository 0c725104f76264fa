"""The parts that every PDF and drawing is built from."""
