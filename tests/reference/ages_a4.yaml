stock: simulated_ages
model: M01-M11-F0-A4
drivers:
  resource: {series: capelin, lag: 0}
  competitor: {series: cod, lag: 0}
age_samples: {}
start: {N_init: 1400000, M1: 0.05, A: 0.7, beta_res: 1.5, sigma: 0.25}
