"""The pymoo problem, the algorithm, robustness and the front."""
