"""The steps from sheets to rows, and the questions that they ask."""
