# The working group's standard model, with the priors and start values of its files.
stock: stock
model: M01-M11-F0-A0
priors:
  N_init: {mean: 900000.0, sd: 900000.0}
  M1: {mean: 0.11, sd: 0.05}
  M0: {mean: 0.33, sd: 0.05}
forecast: {from_year: 2019}
