"""Results, written to a folder and read again."""
