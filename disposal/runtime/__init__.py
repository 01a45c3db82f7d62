"""What every room stands on: errors, checked inputs, compiled kernels and threads."""
