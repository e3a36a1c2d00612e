"""The Laplace step, the optimiser, standard errors and intervals."""
