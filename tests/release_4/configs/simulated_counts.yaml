# A SIMULATED stock that has only counts at the moult and a bag. It shows the method, and says nothing of any real stock.
stock: simulated_counts
model: M01-M11-F0-A0
fecundity: 0.85
indices:
  moult: {of: total}
priors:
  N_init: {mean: 8000, sd: 8000}
  # The share of the stock that is on land during a count.
  q_moult: {mean: 0.65, sd: 0.05, source: The true value in the simulation}
