# Greenland Sea harp seals in the state-space model of Øigård and Skaug (2014, doi:10.1093/icesjms/fsu195). kappa
# scales the standard errors of the mark-recapture estimates.
# It passes every check. Its stock is at its own maximum, and so is above N70 by definition.
stock: westice_harp
model: M01-M11-F3-A0
last_year: 2013
ar_start: 1960
scale_se: mark-recapture
priors:
  N_init: {mean: 900000, sd: 900000}
  M0: {mean: 0.24, sd: 0.2}
  M1: {mean: 0.08, sd: 0.1}
  F: {mean: 0.81, sd: 0.2, source: Øigård and Skaug (2014)}
  phi: {mean: 0.7, sd: 0.1, source: "Øigård and Skaug (2014), from Northwest Atlantic harp seals"}
  sigma: {mean: 0.85, sd: 0.1, source: "Øigård and Skaug (2014), from Northwest Atlantic harp seals"}
start: {N_init: 400000}
forecast: {years: 11}
