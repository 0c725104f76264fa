"""What is wrong, and what may be done: a frozen `Ship` and a day go in, findings come out."""
