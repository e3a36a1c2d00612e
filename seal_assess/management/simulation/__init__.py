"""A true stock, its future, and the data that are drawn from it."""
