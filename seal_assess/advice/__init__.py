"""Forecasts, reference points, catch options and the control rule."""
