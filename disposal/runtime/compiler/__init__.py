"""How kernels and formulas become machine code. No other package uses llvmlite, or numba's inner names."""
