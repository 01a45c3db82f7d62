"""The records with which a user describes a problem."""
