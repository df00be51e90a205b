"""One company's underwriting risk charges, line by line."""
