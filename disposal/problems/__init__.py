"""pymoo problems, the solver and the front."""
