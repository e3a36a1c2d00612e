name: A simulated seal with a moult count
sources: Simulated.
