stock: simulated_ages
model: M01-M15-F1-A2
drivers:
  resource: {series: capelin, lag: 0}
  competitor: {series: cod, lag: 0}
age_samples: {likelihood: multinomial, first_age: 2}
last_year: 2018
start: {N_init: 1400000, M1: 0.05, M_old: 0.05, A: 0.7}
