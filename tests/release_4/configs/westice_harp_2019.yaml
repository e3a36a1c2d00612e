# Greenland Sea harp seals, as WGHARP assessed them in 2019 (doi:10.17895/ices.pub.5617). That assessment takes the
# mean fecundity from 2019 on.
# It fails the check `survey_fit`: constant rates cannot follow the surveys. It fails `retrospective` too.
stock: westice_harp
model: M01-M11-F0-A0
priors:
  N_init: {mean: 900000, sd: 900000}
  M0: {mean: 0.24, sd: 0.2}
  M1: {mean: 0.08, sd: 0.1}
start: {N_init: 500000}
forecast: {years: 16, from_year: 2019}
