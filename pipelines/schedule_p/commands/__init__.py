"""One module per command of `schedule-p`, imported only when that command runs."""
