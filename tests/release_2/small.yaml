stock: stocks/westice_harp
model: M01-M11-F0-A0
priors: {N_init: {mean: 900000, sd: 900000}, M0: {mean: 0.24, sd: 0.2}, M1: {mean: 0.08, sd: 0.1}}
advice: {options: [{name: quota, total: 11548}]}
ensemble:
  members: {official: {}, scaled: {scale_se: mark-recapture}}
  weights: {official: 2, scaled: 1}
mse:
  years: 12
  replicates: 6
  truth: estimate
  survey: {every: 4, cv: 0.2, bias: 1.1}
  implementation: {factor: 0.9, cv: 0.1}
  operating_models: {official: {}, scaled: {scale_se: mark-recapture}}
  procedures:
    today: {rule: assessed}
    half_pbr: {rule: assessed, option: pbr, changes: {advice.recovery_factor: 0.25}}
    fixed: {rule: constant, total: 11548}
    index: {rule: pup_index, rate: 0.04}
