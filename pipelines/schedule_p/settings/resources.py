"""The `[resources]` table of the settings file: limits that change no result."""

import os
import re
from typing import Annotated

from pydantic import AfterValidator, Field

from schedule_p.settings.section import Section

_BYTES = {"MB": 10**6, "GB": 10**9, "MIB": 2**20, "GIB": 2**30}
_LEAST_MEMORY = 10**9
_THREAD_VARIABLES = ("POLARS_MAX_THREADS", "RAYON_NUM_THREADS", "OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS")


def _bytes(size: str) -> int:
    match = re.fullmatch(r"(\d+(?:\.\d+)?) *([MG]I?B)", size.strip().upper())
    if not match:
        raise ValueError('should be a size such as "4GB" or "1500MB"')
    return int(float(match[1]) * _BYTES[match[2]])


def _enough_memory(size: str) -> str:
    if _bytes(size) < _LEAST_MEMORY:
        raise ValueError("should be at least 1GB")
    return size


class ResourceSettings(Section):
    memory_limit: Annotated[str, AfterValidator(_enough_memory)] = "4GiB"
    threads: int | None = Field(default=None, ge=1, le=1024)
    time_limit_minutes: float = Field(default=120, gt=0, le=43_200)

    @property
    def memory_bytes(self) -> int:
        return _bytes(self.memory_limit)

    @property
    def duckdb_bytes(self) -> int:
        """DuckDB's limit covers its own buffers. The other half is for Python, the readers and the report."""
        return self.memory_bytes // 2

    @property
    def cores(self) -> int:
        allowed = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
        return self.threads or allowed or 1

    def limit_threads(self) -> None:
        """The libraries read these variables as they load, so this must come before any work."""
        if self.threads:
            os.environ.update(dict.fromkeys(_THREAD_VARIABLES, str(self.threads)))
