"""A decision turned into burns, a trajectory and costs."""
