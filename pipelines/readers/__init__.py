"""Turn files as users hold them into filings in one fixed shape."""
