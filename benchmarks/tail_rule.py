"""The recommended tail on the public data: its candidate weights at 1997, and how far it moves from year to year.

python benchmarks/tail_rule.py
"""

from itertools import product

import duckdb
import numpy as np
import polars as pl
from tabulate import tabulate

from schedule_p.methods.reserving.estimate import estimate
from schedule_p.methods.tails.backtest import HORIZON_MONTHS, joined, score
from schedule_p.methods.tails.recommended import WEIGHING, Weighing, weigh
from schedule_p.methods.triangles.measures import RECORDED
from schedule_p.tables.catalog import catalog
from schedule_p.tables.industries import TABLES, Industries
from schedule_p.tables.statement_books import READS, statements_of
from schedule_p.tables.tail_backtest import cases_by_line
from schedule_p.warehouse.public import public_tables

YEAR = 1997
CANDIDATES = [*(Weighing(*choice) for choice in product((0.5, 0.75), (0, 0.5, 2), (0, 4))), WEIGHING]


def candidate_scores(db: duckdb.DuckDBPyConnection) -> list[float]:
    keys, parts = zip(*cases_by_line(db, YEAR, "volume"), strict=True)
    actual, cases = np.concatenate([table["actual"].to_numpy() for table in keys]), joined(parts)
    found = (weigh(each, cases.own, cases.others, cases.others_tail, "paid", HORIZON_MONTHS) for each in CANDIDATES)
    return [float(score(tail.filled(), actual).mean()) for tail in found]


def yearly_moves(db: duckdb.DuckDBPyConnection) -> pl.DataFrame:
    """Of each book's log tail at 120 months, from one statement to the next, if its oldest year has paid over 100."""
    industries, parts = Industries(db), []
    for statement in statements_of(db, range(YEAR, YEAR + 11)):
        for line in np.unique(statement.line).tolist():
            own = statement.take(
                np.flatnonzero((statement.line == line) & (statement.books.latest("paid")[:, 0] > 100))
            )
            if not len(own.keys) or not (industry := industries.of(line, statement.year)):
                continue
            for name, benchmark in {"with a benchmark": industry, "alone": None}.items():
                patterns = estimate(own.books, benchmark).patterns
                keys = pl.DataFrame(own.keys).with_columns(year=statement.year, basis=pl.lit(name))
                parts += [keys.with_columns(measure=pl.lit(str(m)), tail=np.log(patterns[m].tail)) for m in RECORDED]
    tails = pl.concat(parts)
    pairs = tails.join(tails.with_columns(pl.col("year") + 1), ["company_code", "line", "year", "basis", "measure"])
    move = (pl.col("tail") - pl.col("tail_right")).abs()
    scores = {
        "moves": pl.len(),
        "mean": move.mean(),
        "over 0.05": (move > 0.05).mean(),
        "over 0.2": (move > 0.2).mean(),
    }
    return pairs.group_by("measure", "basis").agg(**scores).sort("measure", "basis")


def main() -> None:
    with public_tables() as tables:
        db = tables.connect(*{*catalog()["tail_backtest"].reads, *READS, *TABLES})
        scores, moves = candidate_scores(db), yearly_moves(db)
    print(tabulate(moves.rows(), moves.columns, floatfmt=".3f"), end="\n\n")
    for mean, candidate in sorted(zip(scores, CANDIDATES, strict=True), key=lambda pair: pair[0]):
        print(f"{mean:.4f}  {candidate}{'  in use' if candidate == WEIGHING else ''}")


if __name__ == "__main__":
    main()
