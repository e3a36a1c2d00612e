"""A rule that sets a quota from observations, with its memory. It knows no simulation."""
