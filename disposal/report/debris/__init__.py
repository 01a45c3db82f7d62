"""The pages and figures of breakups, impacts and simulations."""
