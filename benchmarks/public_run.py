"""The default run on the public data, reports included, against importing Dagster, DuckDB and Polars.

python benchmarks/public_run.py [--runs 5]

Needs Linux or macOS.
"""

import argparse
import sys
import tempfile
from pathlib import Path

from processes import SCHEDULE_P, Cost, measure, show, typical

_COMMANDS = {
    "Imports": [sys.executable, "-c", "import dagster, duckdb, polars"],
    "Run": [*SCHEDULE_P, "run"],
    "Query": [*SCHEDULE_P, "sql", "from premium_risk_factors"],
}


def one_round() -> list[Cost]:
    with tempfile.TemporaryDirectory() as folder:
        return [measure(command, Path(folder)) for command in _COMMANDS.values()]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--runs", type=int, default=5)
    # The first round fills the file and bytecode caches, and is not counted.
    rounds = [one_round() for _ in range(parser.parse_args().runs + 1)][1:]
    imports, run, _ = map(typical, _COMMANDS, zip(*rounds, strict=True))
    show("Run over imports", run.seconds / imports.seconds)


if __name__ == "__main__":
    main()
