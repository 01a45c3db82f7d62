"""The fragments that a breakup makes, and their first orbits."""
