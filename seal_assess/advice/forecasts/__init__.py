"""The stock under any catch: from a fit, from posterior draws, or from an ensemble."""
