"""The documents that are printed or handed over: PDFs, labels, drawings and the survey pack."""
