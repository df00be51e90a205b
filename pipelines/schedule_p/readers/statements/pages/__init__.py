"""Statements laid out as printed pages."""
