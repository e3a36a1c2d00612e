"""The posterior: the sampler, its warm-up and its diagnostics."""
