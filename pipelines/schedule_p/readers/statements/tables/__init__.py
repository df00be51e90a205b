"""Statements and companies as tables, with one header row."""
