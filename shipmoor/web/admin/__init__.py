"""Pages for set-up, settings, backups and the computer."""
