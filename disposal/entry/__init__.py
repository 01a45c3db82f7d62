"""The fall below 120 km: what melts, where the rest lands, and the people on the ground."""
