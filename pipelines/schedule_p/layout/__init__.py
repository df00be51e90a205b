"""Describe exhibits once, and lay them out as a page or a workbook. Nothing here knows of the warehouse."""
