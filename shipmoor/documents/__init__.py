"""What is printed or handed over: PDFs, labels, drawings and the survey pack."""
