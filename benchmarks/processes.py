"""The time and memory of whole processes."""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

SCHEDULE_P = (sys.executable, "-m", "schedule_p")
# Linux counts peak memory in KiB, and macOS in bytes.
_PER_GIBIBYTE = 2**30 if sys.platform == "darwin" else 2**20
# An installed package has its bytecode, so compiling it is no part of a run.
_ENVIRONMENT = {name: value for name, value in os.environ.items() if name != "PYTHONDONTWRITEBYTECODE"}


class Cost(NamedTuple):
    seconds: float
    cpu_seconds: float
    gibibytes: float


def measure(command: Sequence[str | Path], folder: Path) -> Cost:
    with tempfile.TemporaryFile("w+") as output:
        start = time.perf_counter()
        with subprocess.Popen(command, cwd=folder, env=_ENVIRONMENT, stdout=output, stderr=output) as process:
            _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        if status:
            output.seek(0)
            sys.exit(f"{' '.join(map(str, command))} failed:\n{output.read()}")
    return Cost(seconds, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / _PER_GIBIBYTE)


def typical(name: str, costs: Sequence[Cost]) -> Cost:
    """Prints and gives the median times and the highest memory."""
    seconds, cpu_seconds, memory = zip(*costs, strict=True)
    cost = Cost(statistics.median(seconds), statistics.median(cpu_seconds), max(memory))
    print(
        f"{name}: {cost.seconds:.2f} s ({min(seconds):.2f} to {max(seconds):.2f}), {cost.cpu_seconds:.1f} s of CPU, "
        f"{cost.gibibytes:.2f} GiB",
        flush=True,
    )
    return cost


def show(name: str, ratio: float) -> None:
    print(f"{name}: {ratio:.2f}", flush=True)
