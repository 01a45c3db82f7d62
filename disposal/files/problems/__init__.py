"""Problem files: reading them, varying them and writing new ones."""
