# Greenland Sea hooded seals as in Øigård et al. (2011), Table 3, with a fecundity of 0.7.
stock: westice_hooded_2011
model: M01-M11-F0-A0
fecundity: 0.7
priors:
  N_init: {mean: 900000, sd: 900000}
  M0: {mean: 0.33, sd: 0.05}
  M1: {mean: 0.11, sd: 0.05}
start: {N_init: 1200000}
forecast: {years: 10}
advice: {horizon: 10, pup_share: 0.644, cv: summed}
