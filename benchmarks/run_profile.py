"""Where a run's CPU time goes. The stages run one after another here; a real run overlaps them.

python benchmarks/run_profile.py [FILINGS] [--output WAREHOUSE]     with no folder, the public data
"""

import argparse
import importlib
import tempfile
import time
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

_SPENT: Counter[str] = Counter()


@contextmanager
def stage(*names: str) -> Iterator[None]:
    start = time.process_time()
    yield
    _SPENT.update(dict.fromkeys(names, time.process_time() - start))


def profile(inputs: tuple[Path, ...], output: Path) -> None:
    with stage("Imports"):
        for module in ("assets.job", "readers.ingest", "report.contents", "report.layout.workbook"):
            importlib.import_module(f"schedule_p.{module}")
        from schedule_p.assets.job import execute
        from schedule_p.tables.catalog import catalog
        from schedule_p.warehouse.plan import Request
        from schedule_p.warehouse.run import open_run

        every_table = catalog().values()
    with open_run(Request(inputs, not inputs, output, None, False)) as run:
        with stage("Reading the files"):
            tables = run.tables
        for table in every_table:
            with stage(f"Tables: {table.subject}", table.name):
                tables.build(table.name)
        with stage("Writing the database"):
            assert run.draft.exists()
        with stage("Checking the database"):
            run.require_sound()
        with stage("Report"):
            run.write_report()
        with stage("Workbook"):
            run.write_workbook()
        with stage("Dagster, and publishing"):
            execute(run)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("filings", nargs="*", type=Path)
    parser.add_argument("--tables", type=int, default=12, help="how many of the costliest tables to list")
    parser.add_argument("--output", type=Path, help="a warehouse to add to, for an incremental run")
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        profile(tuple(given.filings), given.output or Path(folder))
    stages = {name: seconds for name, seconds in _SPENT.items() if not name.islower()}
    for name, seconds in (stages | {"Total": sum(stages.values())}).items():
        print(f"{seconds:6.1f} s  {name}")
    print()
    for name, seconds in [item for item in _SPENT.most_common() if item[0].islower()][: given.tables]:
        print(f"{seconds:6.2f} s  {name}")


if __name__ == "__main__":
    main()
