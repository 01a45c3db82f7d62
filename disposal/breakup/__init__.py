"""What a breakup does: its fragments, their cloud, and the danger to constellations."""
