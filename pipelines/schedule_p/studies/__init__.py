"""Compare, explain, export and verify calibration studies."""
