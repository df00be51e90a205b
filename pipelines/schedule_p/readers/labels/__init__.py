"""Words to lines, measures and dates, for the readers of statements and of triangles."""
