"""Turn grids into Schedule P filings, in one fixed shape."""
