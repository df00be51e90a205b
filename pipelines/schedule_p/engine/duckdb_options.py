"""What every DuckDB connection of ours keeps to."""

import os

OFFLINE = {"autoinstall_known_extensions": False, "python_enable_replacements": False}


def thread_limit() -> int | None:
    """`[resources] threads` sets this variable for every library. DuckDB does not read it for itself."""
    limit = os.environ.get("OMP_NUM_THREADS", "")
    return int(limit) if limit.isdecimal() else None
