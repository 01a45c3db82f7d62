"""Orbits, spacecraft, epochs, frames, constellations and transfers."""
