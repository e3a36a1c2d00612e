"""Is a procedure safe? The stock, the observations and the procedure meet only through data."""
