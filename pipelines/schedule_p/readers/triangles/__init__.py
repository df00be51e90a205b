"""Turn grids into a user's own triangles, for a review."""
