# The Barents Sea fit of Øigård and Skaug (2014, doi:10.1093/icesjms/fsu195), under INFERRED priors. The paper does not
# print the two that are marked: they are inferred from its result, which they reproduce. See docs/developers/validation.md.
# It fails the checks `prior_dependence`, `status_robust` and `quota_robust`: the narrow prior on N_init sets the size
# of the stock, its status and its quota.
stock: eastice_harp
model: M01-M11-F3-A0
last_year: 2010
ar_start: 1985
priors:
  N_init: {mean: 1000000, sd: 200000}  # inferred
  M0: {mean: 0.27, sd: 0.1}  # inferred
  M1: {mean: 0.09, sd: 0.1}
  F: {mean: 0.84, sd: 0.168, source: Øigård and Skaug (2014)}
  phi: {mean: 0.7, sd: 0.1, source: "Øigård and Skaug (2014), from Northwest Atlantic harp seals"}
  sigma: {mean: 0.85, sd: 0.1, source: "Øigård and Skaug (2014), from Northwest Atlantic harp seals"}
forecast: {years: 14}
