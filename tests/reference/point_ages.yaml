stock: simulated_ages
model: M03-M14-F3-A4
drivers:
  resource: {series: capelin, lag: 0}
  competitor: {series: cod, lag: 0}
age_samples: {}
fixed: {N_init: 1400000, M0: 0.3, M1: 0.055, F: 0.85, A: 0.74, beta_res: 0.4, beta_comp: 0.3, phi: 0.5,
  sigma: 0.15, selectivity_age: 2.5, selectivity_slope: 1, clumping: 0.7}
