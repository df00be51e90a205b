"""Where a run's CPU time goes. The stages run one after another here; a real run overlaps them.

python benchmarks/run_profile.py [FILINGS] [--output WAREHOUSE]     with no folder, the public data
"""

import argparse
import importlib
import os
import tempfile
import time
import uuid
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
        for module in ("assets.job", "readers.statements.ingest", "report.contents", "layout.workbook"):
            importlib.import_module(f"schedule_p.{module}")
        from schedule_p import report
        from schedule_p.assets.command_line import execute
        from schedule_p.tables.catalog import catalog
        from schedule_p.warehouse.draft import Draft
        from schedule_p.warehouse.folder import REPORT, WORKBOOK
        from schedule_p.warehouse.plan import Request
        from schedule_p.warehouse.run import open_run

        every_table = catalog().values()
    run_id = str(uuid.uuid4())
    with open_run(Request(inputs, not inputs, output), run_id) as run:
        with stage("Reading the files"):
            run.read_filings()
        for table in every_table:
            with stage(f"Tables: {table.subject}", table.name):
                list(run.build([table.name]))
        with stage("Writing the database"):
            draft = Draft(run)
            draft.write_database()
        with stage("Report"):
            draft.write_from_database(REPORT, report.write_report)
        with stage("Workbook"):
            draft.write_from_database(WORKBOOK, report.write_workbook)
        with stage("Checking and publishing"):
            draft.publish()
    run_id = str(uuid.uuid4())
    with open_run(Request(inputs, not inputs, output), run_id) as run, stage("Dagster, with nothing left to build"):
        execute(run, run_id, None)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("filings", nargs="*", type=Path)
    parser.add_argument("--tables", type=int, default=12, help="how many of the costliest tables to list")
    parser.add_argument("--output", type=Path, help="a warehouse to add to, for an incremental run")
    given = parser.parse_args()
    # As the command does.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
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
