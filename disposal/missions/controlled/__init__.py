"""The planning of a controlled re-entry: its aim, its burns and its limits."""
