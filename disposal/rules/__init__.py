"""Disposal rules: what a trajectory shows, and the verdicts on it."""
