name: Simulated, with no observations
