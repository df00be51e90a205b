"""Grids to a user's own inputs to a study and to the RBC formula."""
