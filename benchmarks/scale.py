"""Whole runs on invented statements the size of the industry, against DuckDB converting the same files to Parquet.

python benchmarks/scale.py [--companies 3700] [--runs 3] [--folder SCRATCH]
python benchmarks/scale.py --times 10 --memory-limit 4GiB     also one build at ten times the size (5 GB of CSV)

Needs Linux or macOS.
"""

import argparse
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import statements
from processes import SCHEDULE_P, Cost, measure, show, typical

# One statement for each part's files is the fastest way that we found. File by file takes about twice as long.
_CONVERT = """
import sys, duckdb
for name in ("part-1", "part-2", "part-3", "part-4", "companies"):
    files = {"csv": f"{sys.argv[1]}/*{name}.csv", "parquet": f"{name}.parquet"}
    duckdb.execute("copy (from read_csv($csv)) to $parquet", files)
"""


def floor(filings: Path) -> Cost:
    with tempfile.TemporaryDirectory(dir=filings.parent) as folder:
        return measure([sys.executable, "-c", _CONVERT, filings], Path(folder))


def run(filings: Path, *flags: str, afresh: bool = False) -> Cost:
    if afresh:
        shutil.rmtree(filings.parent / "warehouse", ignore_errors=True)
    return measure([*SCHEDULE_P, "run", "--input", filings, *flags], filings.parent)


def add_last_year(filings: Path) -> Cost:
    last_year = list(filings.glob(f"*{statements.YEARS[-1]}*"))
    for file in last_year:
        file.rename(filings.parent / file.name)
    run(filings, afresh=True)
    for file in last_year:
        (filings.parent / file.name).rename(file)
    return run(filings)


def generate(filings: Path, companies: int) -> None:
    shutil.rmtree(filings, ignore_errors=True)
    # In a process of its own, or its memory would count toward the peak of every later one.
    subprocess.run([sys.executable, statements.__file__, filings, "--companies", str(companies)], check=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--companies", type=int, default=3700)
    parser.add_argument("--runs", type=int, default=3)
    parser.add_argument("--times", type=int, help="also build once at this many times the size")
    parser.add_argument("--memory-limit", default="4GiB", help="for that build")
    parser.add_argument("--folder", type=Path, help="where to put the files, which are deleted afterwards")
    given = parser.parse_args()
    with tempfile.TemporaryDirectory(dir=given.folder) as folder:
        filings = Path(folder).resolve() / "filings"
        generate(filings, given.companies)
        rounds = [
            (
                floor(filings),
                run(filings, "--subjects", "calibration", afresh=True),
                run(filings, afresh=True),
                add_last_year(filings),
                run(filings),
            )
            for _ in range(given.runs)
        ]
        names = ("Floor", "Calibration only", "Full build", "One more year", "Nothing changed")
        least, calibration, full, added, unchanged = map(typical, names, zip(*rounds, strict=True))
        show("Full build over floor", full.seconds / least.seconds)
        show("Calibration only over floor", calibration.seconds / least.seconds)
        show("One more year over full build", added.seconds / full.seconds)
        show("Nothing changed over full build", unchanged.seconds / full.seconds)
        if given.times:
            generate(filings, given.companies * given.times)
            (filings.parent / "limit.toml").write_text(f'[resources]\nmemory_limit = "{given.memory_limit}"')
            large = typical(f"{given.times} times the size", [run(filings, "--config", "limit.toml", afresh=True)])
            show("Its time over full build", large.seconds / full.seconds)


if __name__ == "__main__":
    main()
