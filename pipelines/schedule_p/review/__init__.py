"""A reserve review of the user's own triangles."""
