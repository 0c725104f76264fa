"""The options, rows, report and result of an import."""
