"""Actuarial methods on NumPy arrays, with no I/O."""
