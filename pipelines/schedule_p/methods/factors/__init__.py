"""Intervals for the risk factors, the underwriting cycle, and factors fitted to each company."""
