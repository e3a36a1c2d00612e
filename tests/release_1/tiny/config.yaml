stock: .
model: leslie
forecast: {years: 1}
sample: {chains: 2, draws: 600, tune: 300, target_accept: 0.8}
