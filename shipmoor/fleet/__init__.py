"""The office's reader of status files. It opens no data folder."""
