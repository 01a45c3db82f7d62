"""The objects that a satellite can hit."""
