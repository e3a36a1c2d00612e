"""Figures. Each module gives functions from a result to a matplotlib figure."""
