"""The forces, with and without averaging over the orbit, and the choice among them."""
