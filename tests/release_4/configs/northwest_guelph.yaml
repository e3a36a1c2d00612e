# The Guelph model of Northwest Atlantic harp seals, with Table 2 of Mohn (1977). Run it with `seal-assess
# sensitivity`.
stock: northwest_harp_1977
model: guelph
density_dependent: true
parameters:
  bedlamer_catch: 18700  # ages 2 to 6
  adult_catch: 9402      # ages 7 to 30
  pup_catch: 120000
  maturity_constant: 3.9967  # the mean age at maturity is this, plus the coefficient times the herd
  maturity_herd_coefficient: 0.845e-6
  maximum_fecundity: 0.9
  mortality: 0.114       # the analysis changes the survival, exp(-mortality)
  fecundity: 1           # a factor on the whole schedule
  maturity_sd: 1.118
sensitivity: {years: [4, 20], step: 0.01}
