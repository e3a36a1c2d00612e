# Advice across the West Ice submodels, for `seal-assess ensemble`. They are the official model, the 2023 benchmark's,
# and from its table one more for each rate that the drivers may act on. Most of them fail a check.
stock: westice_harp
model: M01-M11-F0-A4
drivers:
  resource: {series: capelin, lag: 0}
  competitor: {series: cod, lag: 0}
ensemble:
  members:
    official:  # the three-parameter model of WGHARP 2019
      model: M01-M11-F0-A0
      drivers: null
      priors: {N_init: {mean: 900000, sd: 900000}, M0: {mean: 0.24, sd: 0.2}, M1: {mean: 0.08, sd: 0.1}}
    pup_mortality: {model: M04-M11-F0-A0}
    adult_mortality: {model: M01-M12-F0-A0}
    fecundity: {model: M01-M11-F4-A0}
    abortion: {model: M01-M11-F0-A2}
    benchmark: {}
