"""Populations, and the flux and collision risk that they cause."""
