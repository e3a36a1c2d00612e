stock: simulated_ages
model: M01-M11-F0-A1
age_samples: {selectivity: none, exclude_years: [1981]}
start: {N_init: 1400000, M1: 0.05, A: 0.7}
