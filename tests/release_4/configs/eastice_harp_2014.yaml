# Barents Sea harp seals in the state-space model of Øigård and Skaug (2014, doi:10.1093/icesjms/fsu195). These are
# its printed priors, which do not give its N_init or M1; eastice_harp_2014_inferred.yaml does.
# It fails the checks `prior_dependence` and `status_robust`.
stock: eastice_harp
model: M01-M11-F3-A0
last_year: 2010
ar_start: 1985
priors:
  N_init: {mean: 900000, sd: 900000}
  M0: {mean: 0.27, sd: 0.2}
  M1: {mean: 0.09, sd: 0.1}
  F: {mean: 0.84, sd: 0.168, source: Øigård and Skaug (2014)}
  phi: {mean: 0.7, sd: 0.1, source: "Øigård and Skaug (2014), from Northwest Atlantic harp seals"}
  sigma: {mean: 0.85, sd: 0.1, source: "Øigård and Skaug (2014), from Northwest Atlantic harp seals"}
forecast: {years: 14}
