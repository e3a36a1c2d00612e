# The nine models of Table 3 of the 2023 ICES benchmark, for `seal-assess sweep`. Its likelihoods include the 2022
# survey, so they are higher than these.
stock: westice_harp
model: M01-M11-F0-A0
drivers:
  resource: {series: capelin, lag: 0}
  competitor: {series: cod, lag: 0}
sweep:
  models:
    - M01-M11-F0-A0
    - M02-M11-F0-A0
    - M01-M12-F0-A0
    - M01-M11-F2-A0
    - M01-M11-F0-A2
    - M04-M11-F0-A0
    - M01-M14-F0-A0
    - M01-M11-F4-A0
    - M01-M11-F0-A4
  variants:
    as stated: {}
    scaled errors: {scale_se: mark-recapture}  # kappa widens the errors of the estimates from 1983 to 1991
