"""The integrators of the averaged equations and of Cowell's method, and the arrays that they work on."""
