"""The tail methods, the benchmark rule and their back-test."""
