# Is the control rule safe for the Greenland Sea harp seal, whichever size the stock has? Run it with `seal-assess mse`;
# docs/mse.md has the method and the results. The assessed procedures fit the benchmark's model, which stands here.
stock: westice_harp
model: M01-M11-F0-A4
drivers:
  resource: {series: capelin, lag: 0}
  competitor: {series: cod, lag: 0}
start: {N_init: 1000000, M1: 0.05, A: 0.7}
mse:
  years: 50
  replicates: 200
  survey: {every: 5, cv: 0.2}
  operating_models:
    official:  # the three-parameter model of WGHARP 2019
      model: M01-M11-F0-A0
      drivers: null
      priors: {N_init: {mean: 900000, sd: 900000}, M0: {mean: 0.24, sd: 0.2}, M1: {mean: 0.08, sd: 0.1}}
      start: {N_init: 500000}
    benchmark: {}
    wider_prior: {priors.N_init.sd: 2000000}
    crowded: {density: {rates: [M0]}}
    recent_drivers: {forecast.drivers: {recent: 5}}
  procedures:
    today: {rule: assessed}
    pbr: {rule: assessed, option: pbr}
    half_pbr: {rule: assessed, option: pbr, changes: {advice.recovery_factor: 0.25}}
    fixed: {rule: constant, total: 11548}  # the quota of 2020 to 2023
    index: {rule: pup_index, rate: 0.0413}  # by --tune index.rate
