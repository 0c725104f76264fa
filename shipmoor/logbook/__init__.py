"""The actions that users take, and their look-ups. Every write is one transaction of `Logbook.writing`."""
