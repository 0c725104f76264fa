"""Turn sheets into rows, step by step, and ask the user about what is unclear."""
