# The Lett-Benjaminsen model of Northwest Atlantic harp seals, with Table 3 of Mohn (1977). Run it with `seal-assess
# sensitivity`.
stock: northwest_harp_1977
model: lett-benjaminsen
parameters:
  adult_catch: 28102
  pup_catch: 160733
  mortality: 0.114
  maturity_age_coefficient: 15.5223  # Table 3 swaps the names of this and the constant
  maturity_herd_coefficient: 2.245e-5
  maturity_constant: 16.01743
  pregnancy_constant: 1.048
  pregnancy_herd_coefficient: 9.7454e-8
smallest_herd: 1.002e6  # below this the ogive moves no further
pup_factor: 1.06        # for mothers older than 25
sensitivity: {years: [4, 20], step: 0.01}
# For the stochastic form, give standard deviations of your own. The paper has none.
# stochastic: {runs: 20, mortality_sd: 0.03, pup_catch_sd: 10000, adult_catch_sd: 3000}
