# Every setting of one report. To repeat it, run this from the folder above:
#   seal-assess report rerun/config.yaml --starts 5 --seed 1 -n 2 --out repeated
stock: 'stocks/westice_hooded'
model: 'M01-M11-F0-A0'
first_year: null
last_year: null
intervals: 'profile'
forecast:
  years: 16
  catch: null
  from_year: 2019
  fecundity: 'mean'
  drivers: 'average'
advice:
  method: 'fit'
  uncertainty: 'joint'
  n_max: null
  first_catch_year: null
  interim_catch: null
  trend_surveys: 3
  year: null
  base_year: null
  horizon: 15
  pup_share: 0.0
  probability: 0.8
  r_max: 0.12
  recovery_factor: 0.5
  cv: 'total'
  current_years: 5
  pups_per_adult: 2.0
  accurate_cv: 0.3
  recent_years: 5
  surveys_needed: 3
  recovery_probability: 0.8
  recovery_years: 10
  rebuilding_probability: 0.95
  rebuilding_years: 10
  rebuilding_target: 'n_70'
  options: []
  adopted: null
  alternatives: {}
checks:
  survey_fit: 0.99
  fecundity_fit: 0.99
  pregnancy_fit: 0.99
  index_fit: 0.99
  precision: 10.0
  draws_without_k: 0.05
  plausible_rates:
    births: 0.4
    M0: 5.0
    M1: 1.0
  prior_dependence: 0.2
  doubled_prior: true
  sustainable: 0.95
  sustainable_years: 15
  status_robust: 0.2
  quota_robust: 0.9
  assumptions: 0.2
  retrospective: 0.2
  laplace: 1.0
sample:
  chains: 16
  draws: 500
  max_draws: 6000
  tune: 200
  target_accept: 0.9
age_samples: null
pregnancy: null
indices: null
ar_start: null
scale_se: null
fecundity: null
ogive: null
drivers:
  resource: null
  competitor: null
  others: {}
density: null
ages: 20
senescence: false
old_age: null
female_share: 0.5
pup_survival: null
catch_ages: 'pro_rata'
priors:
  N_init:
    mean: 900000.0
    sd: 900000.0
    distribution: null
    source: null
  M0:
    mean: 0.33
    sd: 0.05
    distribution: null
    source: null
  M1:
    mean: 0.11
    sd: 0.05
    distribution: null
    source: null
start: {}
fixed: {}
