"""Assess harp and hooded seal stocks."""
