"""Estimates of unpaid losses, and their ranges."""
