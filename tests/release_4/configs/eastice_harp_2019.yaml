# Barents Sea / White Sea harp seals, as WGHARP assessed them in 2019 (doi:10.17895/ices.pub.5617). That assessment
# takes the mean fecundity from 2019 on.
# It fails the checks `survey_fit`, `prior_dependence`, `status_robust` and `retrospective`.
stock: eastice_harp
model: M01-M11-F0-A0
priors:
  N_init: {mean: 1000000, sd: 200000}
  M0: {mean: 0.27, sd: 0.05}
  M1: {mean: 0.09, sd: 0.05}
forecast: {years: 16, from_year: 2019}
