"""The columns of each table, and the words that name them."""
