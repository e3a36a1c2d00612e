"""The two-stage Bayesian Leslie model of Ver Hoef (2020)."""
