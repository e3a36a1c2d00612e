"""The checks of a fit and of a posterior, one to a file."""
