"""The scenario, plans, their errors, and flying them."""
