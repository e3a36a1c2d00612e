# Which ways of setting the quota are safe for the Greenland Sea harp seal? Run it with `seal-assess mse`.
# docs/mse.md has the method, and docs/mse_findings.md has the results and the reasons for each size below.
# The config itself is the informed model, as in westice_harp_informed.yaml. Its advice fails `status_robust`.
stock: westice_harp
model: M01-M11-F0-A4
drivers:
  resource: {series: capelin, lag: 0}
  competitor: {series: cod, lag: 0}
priors:
  A: {mean: 0.2, sd: 0.1, source: Late-term abortions and pregnancy of Northwest Atlantic harp seals}
mse:
  years: 50
  replicates: 5000
  survey: {every: 5, cv: 0.2, lag: 1}  # The photographs of a survey take a year to read.

  operating_models:  # The reference set. A procedure must be safe in all of these.
    informed: {}
    state_space_2014:  # Øigård and Skaug (2014): fecundity varies, and there are no drivers
      model: M01-M11-F3-A0
      drivers: null
      ar_start: 1960
      scale_se: mark-recapture
      priors:
        N_init: {mean: 900000, sd: 900000}
        M0: {mean: 0.24, sd: 0.2}
        M1: {mean: 0.08, sd: 0.1}
        F: {mean: 0.81, sd: 0.2}
        phi: {mean: 0.7, sd: 0.1}
        sigma: {mean: 0.85, sd: 0.1}
    benchmark: {priors: {}}  # the model of the 2023 benchmark, with no prior on abortion
    density: {density: {rates: [M0]}}  # the informed model, with density dependence in pup mortality

  robustness:  # These are reported, and decide nothing.
    official: &official  # the model of WGHARP 2019, which does not fit the surveys
      model: M01-M11-F0-A0
      drivers: null
      priors: {N_init: {mean: 900000, sd: 900000}, M0: {mean: 0.24, sd: 0.2}, M1: {mean: 0.08, sd: 0.1}}
    wider_prior: {priors: {N_init: {sd: 2000000}}}  # the benchmark's model
    recent_drivers: {forecast.drivers: {recent: 5}}
    bad_ice: {mse.future.events: [{kills: pups, share: 0.5, probability: 0.2}]}
    epidemic: {mse.future.events: [{kills: adults, share: 0.15, probability: 0.05}]}
    falling_births: {mse.future.changes: [{rate: births, factor: 0.45, from: 2025}]}
    biased_surveys: {mse.survey.bias: 1.5}
    unreported_catch: {mse.future.unreported: 0.2}

  procedures:
    # Today's rule on the official model, under three readings of "data-rich". Refits are slow, so they get fewer replicates.
    today: {rule: assessed, replicates: 200, changes: *official}
    always_rich:
      rule: assessed
      replicates: 200
      changes: {<<: *official, advice.recent_years: 1000}
    always_poor:
      rule: assessed
      replicates: 200
      changes: {<<: *official, advice.surveys_needed: 1000}
    informed_rule: {rule: assessed, replicates: 200}  # today's rule on the informed model
    fixed: {rule: constant, total: 11548}  # the quota of 2020 to 2023
    # Chosen by benchmarks/pup_index.py, over 100 years and against every robustness trial.
    index: {rule: pup_index, rate: 0.014, closed_below: 0.7, full_above: 1.0}
