"""The review's default tail, scored on real triangles that run past 120 months.

python benchmarks/long_triangles.py FOLDER [--line NAME=LINE]...

Each CSV file has accident_year, age_months, paid and reported. It is cut to the ten by ten that was known when its
first year reached 120 months. The actual is the product of the whole triangle's volume-weighted link ratios from there
to its last age, and a score is |ln(predicted / actual)|. Benchmarks are the public data's at 2007.
"""

import argparse
from pathlib import Path

import numpy as np
from tabulate import tabulate

from schedule_p.methods.triangles.book import as_at
from schedule_p.methods.triangles.link_ratios import average_link_ratios
from schedule_p.readers.triangles.files import read_book
from schedule_p.review.analysis.estimates import review_segment
from schedule_p.review.analysis.selections import chosen_for
from schedule_p.settings import Settings
from schedule_p.tables.industries import TABLES, Industries, Industry
from schedule_p.warehouse.public import public_tables

SCORES = ("bondy", "default", "with line")


def scores_of(path: Path, industry: Industry | None) -> list[dict[str, str | float]]:
    [whole], settings = read_book(path).segments, Settings()
    cut = as_at(whole, 12 * (int(whole.years[0]) + 10))
    assert cut
    chosen, rows = chosen_for(settings.review, ""), []
    reviews = {"default": review_segment(cut, chosen, None, settings.tails)}
    reviews |= {"with line": review_segment(cut, chosen, industry, settings.tails)} if industry else {}
    for measure, triangle in whole.triangles.items():
        later = average_link_ratios(triangle)[9:]
        predicted = {
            name: each.patterns[measure].tail_link_ratios[: len(later)].prod() for name, each in reviews.items()
        }
        predicted["bondy"] = average_link_ratios(cut.triangles[measure])[-1]
        scores = {name: abs(float(np.log(tail / later.prod()))) for name, tail in predicted.items()}
        rows.append({"file": path.stem, "measure": measure, "actual": float(later.prod())} | scores)
    return rows


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--line", action="append", default=[], metavar="NAME=LINE")
    given = parser.parse_args()
    with public_tables() as tables:
        public = Industries(tables.connect(*TABLES))
        industries = {name: public.of(line, 2007) for name, line in (each.split("=") for each in given.line)}
    rows = [row for path in sorted(given.folder.glob("*.csv")) for row in scores_of(path, industries.get(path.stem))]
    print(tabulate(rows, headers="keys", floatfmt=".4f"))
    for measure in ("paid", "reported"):
        for needed in SCORES[1:]:
            own = [row for row in rows if row["measure"] == measure and needed in row]
            means = (f"{name} {np.mean([row[name] for row in own]):.4f}" for name in ("bondy", needed))
            print(f"{measure}, {len(own)} triangles: {', '.join(means)}; worst {max(row[needed] for row in own):.4f}")


if __name__ == "__main__":
    main()
