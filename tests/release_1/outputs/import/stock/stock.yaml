name: wgharp
sources:
- Imported from wgharp.ogp, catch_data.dat, pup_production.dat, fecundity.dat, wgharp.ogi,
  priors.dat.
caveats:
- There is no initial_values.dat, so the defaults stand for `start`.
