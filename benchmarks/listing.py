"""Reading a listing of two million rows into triangles, against Polars reading the same file.

python benchmarks/listing.py

The time here includes guessing the map and hashing the file. Exits 1 if it is over three times Polars'.
"""

import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import polars as pl

from schedule_p.readers.listings.example import invented_listing
from schedule_p.readers.triangles.files import read_book

CLAIMS, ROUNDS, MOST = 385_000, 5, 3


def seconds(job: Callable[[Path], object], path: Path) -> float:
    start = time.perf_counter()
    job(path)
    return time.perf_counter() - start


def main() -> int:
    snapshots = invented_listing(CLAIMS).with_columns(
        pl.format("Claimant, {}", "Claim number").alias("Claimant"),
        (pl.col("Loss date") - pl.duration(days=14_000)).alias("Date of birth"),
    )
    amounts = pl.col("Paid", "Case reserve", "Recoveries")
    moved = snapshots.with_columns((amounts - amounts.shift(fill_value=0).over("Claim number")).round(2))
    listings = {"snapshots": snapshots, "transactions": moved.rename({"Valuation date": "Transaction date"})}
    ratios = []
    with tempfile.TemporaryDirectory() as folder:
        for form, rows in listings.items():
            rows.write_csv(path := Path(folder) / "listing.csv")
            rounds = [(seconds(pl.read_csv, path), seconds(read_book, path)) for _ in range(ROUNDS)]
            polars, ours = map(min, zip(*rounds, strict=True))
            ratios.append(ours / polars)
            print(f"{rows.height:,} {form}: {ours:.2f} s, which is {ratios[-1]:.1f} times Polars' {polars:.2f} s")
    return int(max(ratios) > MOST)


if __name__ == "__main__":
    sys.exit(main())
