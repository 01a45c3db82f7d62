"""The quantities by which designs are compared."""
