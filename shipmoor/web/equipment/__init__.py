"""Pages for the register, drums and replacements."""
