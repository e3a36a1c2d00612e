"""A procedure's real quota, and whether the world is still within what its test simulated."""
