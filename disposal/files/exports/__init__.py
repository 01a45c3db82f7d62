"""A design's plan, written for those who will fly it."""
