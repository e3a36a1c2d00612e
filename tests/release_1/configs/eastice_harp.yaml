# Barents Sea / White Sea (East Ice) harp seals, with the model that the 2023 ICES benchmark chose: abortion follows
# the capelin of the year before, with an AR(1) term.
stock: eastice_harp
model: M01-M11-F0-A4
drivers:
  resource: {series: capelin, lag: 1}
