"""Ephemeris tables, forces and propagators."""
