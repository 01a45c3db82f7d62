"""What every package stands on: errors, checked inputs, compiled kernels and threads."""
