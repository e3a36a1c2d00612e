"""The questions that managers ask."""
