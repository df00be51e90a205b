"""Turn bytes into grids of cells: archives, encodings, delimited text, workbooks and Parquet."""
