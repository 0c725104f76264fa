"""Pages for spreadsheets and the files for the office."""
