"""Triangles, their link ratios, and factors between ages."""
