"""What people do, each as one transaction, and what they look up. Every write goes through `Logbook.writing`."""
