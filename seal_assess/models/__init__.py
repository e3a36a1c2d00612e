"""The equations and their compiled kernels. No files, no printing."""
