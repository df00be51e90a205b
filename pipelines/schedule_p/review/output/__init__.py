"""A review as a page, a workbook, JSON and terminal text."""
