"""The candidate weights of the recommended tail, on valuation year 1997 of the public data. No other year is scored.

python benchmarks/tail_rule.py
"""

from itertools import product

import duckdb
import numpy as np

from schedule_p.methods.tails.backtest import HORIZON_MONTHS, joined, score
from schedule_p.methods.tails.recommended import WEIGHING, Weighing, weigh
from schedule_p.tables.catalog import catalog
from schedule_p.tables.tail_backtest import cases_by_line
from schedule_p.warehouse.public import public_tables

YEAR = 1997
CANDIDATES = [*(Weighing(*choice) for choice in product((0.5, 0.75), (0, 0.5, 2), (0, 4))), WEIGHING]


def candidate_scores(db: duckdb.DuckDBPyConnection) -> list[float]:
    keys, parts = zip(*cases_by_line(db, YEAR, "volume"), strict=True)
    actual, cases = np.concatenate([table["actual"].to_numpy() for table in keys]), joined(parts)
    found = (weigh(each, cases.own, cases.others, cases.others_tail, "paid", HORIZON_MONTHS) for each in CANDIDATES)
    return [float(score(tail.filled(), actual).mean()) for tail in found]


def main() -> None:
    with public_tables() as tables:
        scores = candidate_scores(tables.connect(*catalog()["tail_backtest"].reads))
    for mean, candidate in sorted(zip(scores, CANDIDATES, strict=True), key=lambda pair: pair[0]):
        print(f"{mean:.4f}  {candidate}{'  in use' if candidate == WEIGHING else ''}")


if __name__ == "__main__":
    main()
