# westice_harp.yaml with SIMULATED age samples. It shows the method, and says nothing of the real stock.
# It fails the check `plausible_rates`, since it is simulated from that fit.
stock: simulated_ages
model: M01-M11-F0-A4
drivers:
  resource: {series: capelin, lag: 0}
  competitor: {series: cod, lag: 0}
age_samples: {}  # Dirichlet-multinomial, with an estimated logistic selectivity, from age 1
