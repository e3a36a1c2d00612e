"""From a stock and a config to the data that a fit may see."""
