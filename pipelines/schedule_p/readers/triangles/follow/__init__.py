"""Read the pages of a file by a map. Nothing here guesses."""
