"""Pages for surveys, procedures and verification."""
