"""How carried reserves turned out, by the review's verdict on them.

python benchmarks/adequacy.py WAREHOUSE [--year 2007]

The books are the back-test's cases. The outcome is unpaid at the valuation as the company last carried it.
"""

import argparse
from functools import partial
from pathlib import Path

import duckdb
import numpy as np
from tabulate import tabulate

from schedule_p.review.analysis.adequacy import Verdict, adequacy_of
from schedule_p.review.analysis.whole_book import review_book
from schedule_p.review.company import company_book
from schedule_p.settings import Settings
from schedule_p.tables.industries import Industries

_CASES = "select distinct company_code, line from reserve_backtest where is_case and valuation_year = ? order by all"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("warehouse", type=Path)
    parser.add_argument("--year", type=int, default=2007)
    given = parser.parse_args()
    db = duckdb.connect(str(given.warehouse / "schedule_p.duckdb"), read_only=True)
    industries, settings = Industries(db), Settings()
    development: dict[Verdict, list[float]] = {verdict: [] for verdict in Verdict}
    for code, line in db.execute(_CASES, [given.year]).fetchall():
        book = company_book(db, code, line, given.year, industries)
        review = review_book(book, settings, partial(industries.of, without=code))
        found, later = adequacy_of(review), review.parts[0].results.total["later_unpaid"]
        if found and later is not None and found.total.carried > 0:
            development[found.total.verdict].append(later / found.total.carried - 1)
    rows = [
        (verdict, len(each), f"{np.mean(np.array(each) > 0):.0%}", f"{np.median(each):+.0%}")
        for verdict, each in development.items()
        if each
    ]
    print(tabulate(rows, headers=["carried was", "books", "proved short", "median development"]))


if __name__ == "__main__":
    main()
