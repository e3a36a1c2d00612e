"""Procedures tested in closed loop. The truth, the observations and the procedure meet only through data."""
