"""Build tables, publish them and keep the history of runs."""
