"""A file as pages of cells, whether it is a table, a workbook, pasted text or a PDF."""
