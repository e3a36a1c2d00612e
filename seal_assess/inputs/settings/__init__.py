"""A config's keys, with a file for each block."""
