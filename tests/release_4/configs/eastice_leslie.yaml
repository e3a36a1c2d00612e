# Barents Sea / White Sea harp seals under the two-stage Bayesian Leslie model of Ver Hoef (2020).
# Run it with `seal-assess sample`. The priors are those of his slides, and the result depends much on them:
# the advice fails the check `status_robust`.
stock: eastice_harp
model: leslie
priors:
  P_init: {mean: 300000, sd: 50000}    # pups in the first catch year
  A_init: {mean: 1000000, sd: 100000}  # adults in that year
  logit_delta: {mean: 2.2, sd: 0.5}    # adult survival, drawn anew each year
  logit_kappa: {mean: 1.4, sd: 0.5}    # pup survival, likewise
  logit_phi: {mean: -0.4, sd: 0.5}     # pups per adult before density dependence, likewise
  log_rho: {mean: -4, sd: 0.5}         # the fall in fecundity per 100 000 seals
