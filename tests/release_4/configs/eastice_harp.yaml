# Barents Sea / White Sea (East Ice) harp seals, with the model that the 2023 ICES benchmark chose: abortion follows
# the capelin of the year before, with an AR(1) term.
# The fit fails the checks `bounds` (phi_A), `precision` and `prior_dependence`. The advice and the report take the stock
# from the posterior, and fail `prior_dependence` and `status_robust`, so that size and its status are not reliable.
stock: eastice_harp
model: M01-M11-F0-A4
drivers:
  resource: {series: capelin, lag: 1}
