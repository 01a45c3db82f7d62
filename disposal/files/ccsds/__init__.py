"""CCSDS messages of orbits and of conjunctions."""
