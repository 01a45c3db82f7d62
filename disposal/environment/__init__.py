"""Constellation traffic over centuries, and what a disposal policy does to it."""
