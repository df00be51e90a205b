"""The same job in schedule-p and in chainladder, each as a whole process: from the public Parquet table to
volume-weighted link ratios and exponential and inverse-power tails, for every company triangle of 1997 and 2007.

Usage: python benchmarks/chainladder_comparison.py [--python PYTHON_WITH_CHAINLADDER] [--runs 5]

Exits 1 if the results differ where they should agree.
"""

import argparse
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import chainladder_job
import numpy as np

from schedule_p.methods.tails.fitting import LEAST_DEVELOPMENT
from schedule_p.methods.tails.tail import LARGEST_TAIL
from schedule_p.readers.files.sources import public_source

CHAINLADDER_LEAST_DEVELOPMENT = 0.00001


def timed(python: str, side: str, table: Path, result: Path) -> float:
    start = time.perf_counter()
    done = subprocess.run([python, chainladder_job.__file__, side, table, result], capture_output=True, text=True)
    if done.returncode:
        sys.exit(f"The {side} side failed. chainladder comes with the `benchmark` extra.\n{done.stderr}")
    return time.perf_counter() - start


def agree(table: Path, ours: dict[str, np.ndarray], theirs: dict[str, np.ndarray]) -> bool:
    """Prints how the results compare on the triangles where the two libraries' conventions match."""

    def both_years(results: dict[str, np.ndarray], name: str) -> np.ndarray:
        return np.concatenate([results[f"{year} {name}"] for year in chainladder_job.VALUATION_YEARS])

    np.testing.assert_array_equal(both_years(ours, "names"), both_years(theirs, "names"))
    cells = np.concatenate([cells for _, cells in chainladder_job.read_triangles(str(table)).values()])
    # chainladder reads a zero as a blank.
    whole = (np.isfinite(cells) & (cells != 0)).sum(axis=(-2, -1)) == 55
    development = both_years(ours, "link_ratios") - 1
    same_points = ((development >= LEAST_DEVELOPMENT) == (development > CHAINLADDER_LEAST_DEVELOPMENT)).all(axis=-1)
    print(f"{whole.size} triangles, of which {whole.sum()} have no zero or blank")
    passed = True
    for name in ("link_ratios", "exponential", "inverse_power"):
        our, their = both_years(ours, name), both_years(theirs, name)
        compared = whole if name == "link_ratios" else whole & same_points & np.isfinite(our)
        gap = np.abs(their[compared] / our[compared] - 1).max()
        passed &= bool(gap < 1e-9)
        print(f"{name}: {compared.sum()} triangles compared, largest relative difference {gap:.1e}")
        if name != "link_ratios":
            wild = ~(their <= LARGEST_TAIL)
            print(f"  above 10 or none in chainladder: {wild.sum()}; refused with a reason here: {np.isnan(our).sum()}")
    return passed


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--python", default=sys.executable, help="a Python that has chainladder and pyarrow")
    parser.add_argument("--runs", type=int, default=5)
    arguments = parser.parse_args()
    table, pythons = public_source().path, {"ours": sys.executable, "chainladder": arguments.python}
    with tempfile.TemporaryDirectory() as folder:
        files = {side: Path(folder, f"{side}.npz") for side in pythons}
        # The first round fills the file and compiler caches, and is not counted.
        rounds = [
            [timed(python, side, table, files[side]) for side, python in pythons.items()]
            for _ in range(arguments.runs + 1)
        ]
        passed = agree(table, *(dict(np.load(file)) for file in files.values()))
    ours, theirs = (statistics.median(times) for times in zip(*rounds[1:], strict=True))
    print(f"Median of {arguments.runs}: schedule-p {ours:.2f} s, chainladder {theirs:.2f} s, {theirs / ours:.1f} times")
    return 0 if passed else 1


if __name__ == "__main__":
    sys.exit(main())
