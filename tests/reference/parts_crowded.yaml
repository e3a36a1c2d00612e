stock: simulated_crowded
model: M01-M11-F3-A0
density: {rates: [M0, F]}
drivers:
  others:
    ice: {series: ice, rates: [M0]}
    climate: {series: climate, rates: [F]}
pregnancy: {stage: late, plus_age: 8, maturity: estimated}
age_samples: {selectivity: young_excess}
start: {N_init: 600000, M1: 0.07}
