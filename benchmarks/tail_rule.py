"""Choose the recommended tail rule on valuation year 1997 of the public data. No other year is scored here.

Usage: python benchmarks/tail_rule.py
"""

from itertools import combinations, product

import duckdb
import numpy as np
from public_tables import public_tables

from schedule_p.methods.backtest import joined, score
from schedule_p.methods.recommended import RULE, SIGNS, Rule, apply_rule
from schedule_p.tables.catalog import catalog
from schedule_p.tables.tail_backtest import cases_by_line

YEAR = 1997
CANDIDATES = [
    Rule(*choice)
    for choice in product(
        [signs for count in (1, 2, 3) for signs in combinations(SIGNS, count)],
        (1, 2, 3, 5, 10),
        (1, 2, 3),
        (0.5, 0.75, 1.0),
    )
]


def candidate_scores(db: duckdb.DuckDBPyConnection) -> tuple[np.ndarray, np.ndarray]:
    """The score of each [candidate, case], and each case's line."""
    keys, parts = zip(*cases_by_line(db, YEAR, "volume"), strict=True)
    actual, lines = (np.concatenate([table[name].to_numpy() for table in keys]) for name in ("actual", "line"))
    cases = joined(parts)
    predicted = [apply_rule(rule, cases.own, cases.others, cases.others_tail).filled() for rule in CANDIDATES]
    return score(np.array(predicted), actual), lines


def main() -> None:
    with public_tables() as tables:
        scores, lines = candidate_scores(tables.connect(*catalog()["tail_backtest"].reads))
    means = scores.mean(axis=1)
    ranked = means.argsort(kind="stable")
    print(f"{len(CANDIDATES)} candidates on {len(lines)} cases of {YEAR}. The best ten:")
    for index in ranked[:10]:
        print(f"  {means[index]:.4f}  {CANDIDATES[index]}")
    print("The best for each set of signs:")
    for signs in dict.fromkeys(rule.signs for rule in CANDIDATES):
        best = next(index for index in ranked if CANDIDATES[index].signs == signs)
        print(f"  {means[best]:.4f}  {CANDIDATES[best]}")
    # The best of many flatters itself. Choosing without a line and then scoring that line shows by how much.
    held_out = [scores[scores[:, lines != line].mean(axis=1).argmin(), lines == line] for line in np.unique(lines)]
    print(f"Each line scored by the rule chosen on the others: {np.concatenate(held_out).mean():.4f}")
    print(f"The product uses {RULE}, which ranks {ranked.tolist().index(CANDIDATES.index(RULE)) + 1}.")


if __name__ == "__main__":
    main()
