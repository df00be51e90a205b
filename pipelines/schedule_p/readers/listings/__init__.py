"""Listings of claims: a row for each claim and valuation, or for each transaction."""
