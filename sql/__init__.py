"""One SELECT per table, in a folder per subject."""
