# Advice across the West Ice submodels, for `seal-assess ensemble`. They are the official model; the 2014 state-space
# model; the 2023 benchmark's, with and without a prior on abortion; and from the benchmark's table one more for each
# rate that the drivers may act on. Most of them fail a check.
# The advice year is the last data year, 2019. Set advice.year to the year of your advice; from 2024 on the survey of
# 2018 is too old for a quota.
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
    state_space:  # Øigård and Skaug (2014), as in westice_harp_2014.yaml, but with the data up to 2019
      model: M01-M11-F3-A0
      drivers: null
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
    pup_mortality: {model: M04-M11-F0-A0}
    adult_mortality: {model: M01-M12-F0-A0}
    fecundity: {model: M01-M11-F4-A0}
    abortion: {model: M01-M11-F0-A2}
    benchmark: {}
    informed:  # as in westice_harp_informed.yaml
      priors.A: {mean: 0.2, sd: 0.1, source: Northwest Atlantic harp seals (Fisheries and Oceans Canada)}
