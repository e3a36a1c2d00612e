stock: simulated_crowded
model: M03-M11-F1-A1
density: {rates: [M1, F, A], theta: 2}
old_age: 15
scale_se: all
drivers:
  others:
    ice: {series: ice, lag: 1, rates: [M1, A]}
pregnancy: {stage: early, plus_age: 7}
age_samples: {likelihood: multinomial, selectivity: none, first_age: 5, last_age: 18}
priors: {A: {mean: 0.1, sd: 0.03}, beta_dens: {mean: 0.3, sd: 0.1}}
start: {N_init: 700000, M1: 0.06, M_old: 0.06, A: 0.1, sigma: 0.2}
