"""How work is spread over threads and clusters."""
