"""Single papers, such as labels and brake test records."""
