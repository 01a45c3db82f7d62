"""Close approaches: the collision probability of one, and the rates among many objects."""
