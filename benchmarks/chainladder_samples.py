"""Every sample file that ships with chainladder, read by the review's reader.

python benchmarks/chainladder_samples.py

Where a file is read, its volume-weighted chain-ladder ultimates are compared with chainladder's. The flags are those
that a refusal asks for. Needs the `benchmark` extra. Exits 1 if any ultimate differs.
"""

import sys
import warnings
from pathlib import Path

import chainladder as cl
import numpy as np
import pandas as pd

from schedule_p.errors import InputError
from schedule_p.methods.triangles.book import Book, Segment
from schedule_p.methods.triangles.link_ratios import average_link_ratios
from schedule_p.readers.triangles.files import read_book
from schedule_p.readers.triangles.hints import Hints

FOLDER = Path(cl.__file__).parent / "utils" / "data"


def read(path: Path) -> tuple[Book, list[str]]:
    hints, flags = {}, []
    while True:
        try:
            return read_book(path, None, Hints(**hints)), flags
        except InputError as error:
            asked = {
                "--measure paid": {"measure": "paid"},
                "--measure incurred_with_ibnr": {"measure": "incurred_with_ibnr"},
                "--incremental": {"incremental": True},
                '"Net Reported Claims" = "reported"': {"columns": {"net reported claims": "reported"}},
            }
            if not (flag := next((flag for flag in asked if flag in str(error) and flag not in flags), None)):
                raise
            hints, flags = hints | asked[flag], [*flags, flag]


def ours(segment: Segment, measure: str) -> float:
    ratios = np.nan_to_num(average_link_ratios(segment.triangles[measure]), nan=1)
    to_last = np.cumprod(np.append(ratios, 1)[::-1])[::-1]
    return float(np.nansum(segment.latest(measure) * to_last[segment.latest_age(measure)]))


def theirs(path: Path, segment: str, column: str, incremental: bool) -> float:
    table = pd.read_csv(path, encoding="utf-8-sig")
    origin = next(name for name in table if name.lower().startswith(("origin", "accident")))
    development = next(name for name in table if name.lower().startswith(("development", "calendar")))
    for name in (name for name in table if name.lower() in ("lob", "scenario")):
        table = table[table[name] == segment]
    # The review adds shorter origin periods up into years.
    table[origin] = table[origin].astype(str).str[:4]
    table = table.groupby([origin, development], as_index=False)[column].sum(min_count=1)
    triangle = cl.Triangle(table, origin, development, column, cumulative=not incremental).incr_to_cum()
    return float(np.nansum(cl.Chainladder().fit(triangle).ultimate_.values))


def main() -> int:
    warnings.simplefilter("ignore")
    counts = {"equal": 0, "different": 0, "refused": 0, "with one diagonal": 0}
    for path in sorted(FOLDER.glob("*.csv")):
        try:
            book, flags = read(path)
        except InputError as error:
            counts["refused"] += 1
            print(f"{path.name}: refused: {error.problems[0].cause}")
            continue
        gaps = [
            abs(ours(segment, measure) / theirs(path, segment.name, taken.heading, taken.incremental) - 1)
            for taken in book.reading.taken
            for segment in book.segments
            if (measure := taken.measure if taken.includes_ibnr else taken.measure.replace("incurred", "reported"))
            in segment.triangles
            if np.isfinite(average_link_ratios(segment.triangles[measure])).any()
        ]
        if not gaps:
            counts["with one diagonal"] += 1
            continue
        counts["equal" if max(gaps) < 1e-9 else "different"] += 1
        left_out = "".join(f"; {name} is left out: {reason}" for name, reason in book.left_out.items())
        print(f"{' '.join([path.name, *flags])}: {len(gaps)} compared, largest difference {max(gaps):.1e}{left_out}")
    print(", ".join(f"{count} {outcome}" for outcome, count in counts.items()))
    return int(counts["different"] > 0)


if __name__ == "__main__":
    sys.exit(main())
