"""Define the columns of each table, and recognise the words that name them."""
