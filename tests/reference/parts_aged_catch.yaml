stock: simulated_ages
model: M01-M11-F3-A0
catch_ages: sampled
density: {rates: [M0]}
ar_start: 1960
start: {N_init: 500000}
