"""The rows, the report and the options of an import."""
