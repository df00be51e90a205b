"""What a review works out: selections, adequacy, changes, diagnostics and sensitivity."""
