# Greenland Sea (West Ice) harp seals, with the model that the 2023 ICES benchmark chose. Its abundance follows the
# prior on N_init, which is why it was rejected; it fails the checks `prior_dependence`, `plausible_rates` and
# `retrospective`.
stock: westice_harp
model: M01-M11-F0-A4  # constant mortalities, known fecundity, abortion with drivers and AR(1)
drivers:
  resource: {series: capelin, lag: 0}
  competitor: {series: cod, lag: 0}
# The default prior on N_init is the working paper's: mean 1e6, sd 5e5. The final report has sd 2e7.
start: {N_init: 1000000, M1: 0.05, A: 0.7}
