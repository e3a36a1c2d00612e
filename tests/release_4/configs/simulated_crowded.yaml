# A SIMULATED stock with density dependence, two further drivers, pregnancy counts, age samples and three sources of
# removals. It shows the method, and says nothing of any real stock.
stock: simulated_crowded
model: M01-M11-F3-A0
density: {rates: [M0, F]}
drivers:
  others:
    ice: {series: ice, rates: [M0]}
    climate: {series: climate, rates: [F]}
pregnancy: {stage: late, plus_age: 8, maturity: estimated}
age_samples: {selectivity: young_excess}
