"""Metrics and limits; a flown plan written out as a design; the recommendation."""
