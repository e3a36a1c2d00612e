"""Laplace step, optimiser, uncertainty and sampler. Knows a model only by its interface."""
