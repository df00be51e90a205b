"""Read files as users hold them."""
