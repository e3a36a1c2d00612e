stock: stocks/westice_harp
model: M01-M11-F0-A0
ages: 30
senescence: true
priors:
  N_init: {mean: 900000, sd: 500000, distribution: lognormal}
  M0: {mean: 0.24, sd: 0.1, distribution: gamma, source: A made-up study}
fixed: {senescence_slope: 0.3}
advice:
  adopted: {option: pbr, reason: A made-up decision of the group.}
