"""Cells to a stock's tables."""
