"""Grids to a user's own inputs to the RBC formula."""
