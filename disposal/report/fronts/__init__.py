"""The pages and figures of designs: one front, a sweep or a fleet."""
