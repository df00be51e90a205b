"""Statement PDFs, turned into printed pages."""
