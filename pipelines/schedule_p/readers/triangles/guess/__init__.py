"""Guess a map from the pages of a file. Words suggest a meaning, and the numbers test it."""
