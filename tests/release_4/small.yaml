stock: stocks/westice_harp
model: M01-M11-F0-A0
priors:
  N_init: {mean: 900000, sd: 900000}
  M0: {mean: 0.24, sd: 0.2}
  M1: {mean: 0.08, sd: 0.1}
advice:
  options: [{name: quota, total: 4000}]
  alternatives: {scaled: {scale_se: mark-recapture}}
ensemble:
  members: {official: {}, scaled: {scale_se: mark-recapture}}
mse:
  years: 32
  replicates: 200
  survey: {every: 4, cv: 0.2, lag: 1}
  operating_models: {official: {}, all_scaled: {scale_se: all}}
  procedures:
    half_pbr: {rule: assessed, option: pbr, factor: 0.5, replicates: 2}
    index: {rule: pup_index, rate: 0.02, max_change: 0.2, closed_below: 0.2, full_above: 0.6}
