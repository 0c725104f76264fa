"""The parts that every document and drawing is built from."""
