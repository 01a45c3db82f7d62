"""Files of solar activity."""
