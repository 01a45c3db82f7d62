"""One module for each way of disposal."""
