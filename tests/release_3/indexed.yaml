stock: indexed
model: M01-M11-F0-A0
female_share: 0.55
indices: {moult: {of: total}}
priors:
  N_init: {mean: 12000, sd: 8000}
  q_moult: {mean: 0.7, sd: 0.05, source: A made-up tagging study}
fixed: {M0: {value: 0.3}}
