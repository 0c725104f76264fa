"""The data folder: SQLite, its journal, attachments and backups."""
