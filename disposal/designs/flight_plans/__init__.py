"""A design's plan as an operator reads it: its steps, its notes and what is wrong with it."""
