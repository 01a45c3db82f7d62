"""The rest of a design, planned again from a measured orbit."""
