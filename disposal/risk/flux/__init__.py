"""The flux of a population on an orbit: summed by object, or tabulated and read along a trajectory."""
