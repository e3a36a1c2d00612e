# Greenland Sea hooded seals, as WGHARP assessed them in 2019 (doi:10.17895/ices.pub.5617). That assessment takes
# the mean fecundity from 2019 on.
stock: westice_hooded
model: M01-M11-F0-A0
priors:
  N_init: {mean: 900000, sd: 900000}
  M0: {mean: 0.33, sd: 0.05}
  M1: {mean: 0.11, sd: 0.05}
forecast: {years: 16, from_year: 2019}
