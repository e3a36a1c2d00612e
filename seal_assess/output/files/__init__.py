"""Folders, swaps, formats, stored draws and the rerun folder."""
