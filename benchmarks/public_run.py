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
    "One more study": [*SCHEDULE_P, "run", "--config", "study.toml"],
    "A file of one row": [*SCHEDULE_P, "run", "--input", "row.csv", "--output", "least"],
}
_ONE_ROW = "company_code,statement_year,line,part,accident_year,3,28\n1,2020,B,1,2020,100,70\n"


def one_round() -> list[Cost]:
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "study.toml").write_text("[studies.later]\nfirst_accident_year = 1994\n", encoding="utf-8")
        Path(folder, "row.csv").write_text(_ONE_ROW, encoding="utf-8")
        return [measure(command, Path(folder)) for command in _COMMANDS.values()]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--runs", type=int, default=5)
    runs = parser.parse_args().runs
    # This fills the file and bytecode caches.
    measure([sys.executable, "-c", "import schedule_p.definitions"], Path.cwd())
    rounds = [one_round() for _ in range(runs)]
    imports, run, _, study, one_row = map(typical, _COMMANDS, zip(*rounds, strict=True))
    show("Run over imports", run.seconds / imports.seconds)
    show("One more study over run", study.seconds / run.seconds)
    show("A file of one row over imports", one_row.seconds / imports.seconds)


if __name__ == "__main__":
    main()
