"""The user's triangles: `pages` opens a file, `guess` makes a map of it, and `follow` reads it by that map."""
