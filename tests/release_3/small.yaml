stock: stocks/westice_harp
model: M01-M11-F0-A0
priors: {N_init: {mean: 900000, sd: 900000}, M0: {mean: 0.24, sd: 0.2}, M1: {mean: 0.08, sd: 0.1}}
advice: {options: [{name: quota, total: 11548}]}
ensemble:
  members: {official: {}, scaled: {scale_se: mark-recapture}}
  weights: {official: 2, scaled: 1}
mse:
  years: 32
  replicates: 200
  survey: {every: 4, cv: 0.2}
  operating_models: {official: {}, scaled: {scale_se: mark-recapture}}
  robustness:
    bad_ice:
      mse.future: {events: [{kills: pups, share: 0.5, probability: 0.2}], unreported: 0.1}
    fewer_births: {mse.future.changes: [{rate: births, factor: 0.8, from: 2025}]}
  procedures:
    half_pbr: {rule: assessed, option: pbr, factor: 0.5, replicates: 3}
    fixed: {rule: constant, total: 2000, pup_share: 0.5}
    index: {rule: pup_index, rate: 0.02, max_change: 0.2}
