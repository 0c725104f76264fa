"""Each kind of record, by subject: its fields, its typed view, and where the snapshot keeps it."""
