# The "Original" model of Øigård et al. (2011), Table 3: fecundity is estimated, and one ogive holds throughout. The
# paper does not say which ogive; this takes its first, and comes near.
stock: westice_hooded_2011
model: M01-M11-F1-A0
ogive: 1990
priors:  # The stock's one fecundity row is the paper's prior on F.
  N_init: {mean: 900000, sd: 900000}
  M0: {mean: 0.33, sd: 0.05}
  M1: {mean: 0.11, sd: 0.05}
forecast: {years: 10}
advice: {horizon: 10, pup_share: 0.644, cv: summed}
