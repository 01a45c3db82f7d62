"""A constellation among the fragments of one of its own satellites."""
