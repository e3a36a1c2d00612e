"""Comparisons of results, which may be stored ones."""
