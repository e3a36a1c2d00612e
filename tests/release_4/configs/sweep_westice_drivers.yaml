# Which drivers, at which lag? A `sweep` block can vary any key.
stock: westice_harp
model: M01-M11-F0-A4
drivers:
  resource: {series: capelin, lag: 0}
  competitor: {series: cod, lag: 0}
sweep:
  lags: [0, 1]
  variants:
    capelin and cod: {}
    capelin alone: {drivers.competitor: null}
    cod alone: {drivers.resource: null}
    revised capelin and cod: {drivers.resource.series: capelin_revised}
