"""The back-test of the reserve estimates on real outcomes."""

from collections.abc import Iterator

import duckdb
import numpy as np
import pyarrow as pa

from schedule_p.engine.catalog import computed
from schedule_p.methods.reserving import ranges, reserves
from schedule_p.methods.reserving.accounting_date import unpaid_by_accounting_date
from schedule_p.methods.reserving.books import Books, Patterns, estimate, industry_patterns
from schedule_p.methods.reserving.ranges import RangeFit
from schedule_p.methods.reserving.stochastic import lognormal_percentiles, mack, odp_bootstrap
from schedule_p.methods.triangles.link_ratios import Floats, average_link_ratios
from schedule_p.settings import Settings
from schedule_p.tables.range_fits import range_fits
from schedule_p.tables.statement_books import READS, StatementBooks, books_of, in_batches
from schedule_p.tables.tail_arrays import in_order, numbers, rows_of

_GRAIN = ("valuation_year", "company_code", "line", "method")
_SCHEMA = pa.schema(
    dict(zip(_GRAIN, [pa.int32(), pa.string(), pa.string(), pa.string()], strict=True))
    | {"is_case": pa.bool_(), "predicted": pa.float64(), "percentiles": pa.list_(pa.float64())}
    | {"actual": pa.float64(), "paid": pa.float64()}
)
_OUTCOMES = pa.schema({"company_code": pa.string(), "line": pa.string(), "actual": pa.float64()})
_LEAST_PREMIUM, _LEAST_PAID = 10_000, 1_000
_DRAWS = 500

# A method's total unpaid to 120 months, and its percentiles [book, 99] if it has any.
Prediction = tuple[Floats, Floats | None]


@computed(
    subject="reserves",
    grain=_GRAIN,
    reads=(*READS, "reserve_outcomes", "reserve_range_fits"),
    settings=("reserves", "tails"),
)
def reserve_backtest(db: duckdb.DuckDBPyConnection, settings: Settings) -> pa.Table:
    """Each method's prediction of a book's total paid at 120 months, beside what happened. A method sees every
    company's statement of the valuation year, and nothing later."""
    scored = [year for (year,) in db.sql("select distinct valuation_year from reserve_outcomes").fetchall()]
    given = next((each for each in (settings.reserves, settings.tails) if each.backtest_years is not None), None)
    years = [year for year in scored if (year in given.backtest_years if given else (max(scored) - year) % 10 == 0)]  # type: ignore[operator]
    return in_order([rows for year in years for rows in _valued_at(db, year)], _SCHEMA, _GRAIN)


def _valued_at(db: duckdb.DuckDBPyConnection, year: int) -> Iterator[pa.Table]:
    if not (statement := books_of(db, year)):
        return
    outcomes = db.sql(f"select company_code, line, actual from reserve_outcomes where valuation_year = {year:d}")
    keys = statement.keys.append_column("book", pa.array(np.arange(len(statement.keys))))
    keys = keys.join(outcomes.to_arrow_table().cast(_OUTCOMES), ["company_code", "line"], join_type="inner")
    keys = keys.sort_by("book")
    keys = keys.filter(np.isfinite(statement.books.latest("paid")[keys["book"].to_numpy()]).all(axis=-1))
    if not len(keys):
        return
    patterns, fits = industry_patterns(statement.books), range_fits(db, year)
    for batch in in_batches(np.arange(len(keys))):
        yield from _predictions(statement, keys.take(batch), patterns, fits)


def _predictions(
    statement: StatementBooks, keys: pa.Table, patterns: Patterns, fits: dict[str, RangeFit]
) -> Iterator[pa.Table]:
    chosen = keys["book"].to_numpy()
    books, premium = statement.books.take(chosen), statement.filed_premium[chosen]
    paid = books.latest("paid").sum(axis=-1)
    is_case = (premium > 0).all(axis=-1) & (premium.sum(axis=-1) >= _LEAST_PREMIUM) & (paid >= _LEAST_PAID)
    lines = np.array(statement.lines)[books.line]
    found = _recommended(books, patterns, fits, lines) | _standard(books, patterns) | _stochastic(books)
    for method, (unpaid, percentiles) in found.items():
        yield rows_of(
            keys,
            _SCHEMA,
            valuation_year=statement.year,
            method=method,
            is_case=pa.array(is_case),
            predicted=numbers(paid + unpaid),
            percentiles=None if percentiles is None else _lists(paid[:, None] + percentiles),
            paid=numbers(paid),
        )


def _recommended(
    books: Books, patterns: Patterns, fits: dict[str, RangeFit], lines: np.ndarray
) -> dict[str, Prediction]:
    found: dict[str, Prediction] = {}
    for method, data_set in {"recommended": "all", "recommended_paid_reported": "paid_reported"}.items():
        outcomes = ranges.range_of(estimate(books.holding(data_set), patterns), fits.get(data_set), lines)
        found[method] = outcomes.unpaid, outcomes.percentiles()
    return found


def _standard(books: Books, patterns: Patterns) -> dict[str, Prediction]:
    """On the book's own volume-weighted link ratios. The industry's share paid at 120 months converts reported."""
    paid = books.latest("paid")
    to_paid = np.nan_to_num(patterns.paid_share["reported"][books.line, -1], nan=1)
    at = {}
    for measure, tail in {"paid": np.ones(len(paid)), "reported": to_paid}.items():
        ratios = average_link_ratios(books.triangles[measure])
        factors = reserves.age_to_ultimate(np.where(ratios > 0, ratios, 1), tail)
        at[measure] = reserves.position(books.triangles[measure], factors, books.latest_age)
    loss_ratio = reserves.default_loss_ratio(at["paid"], at["reported"], books.premium)[:, None]
    methods = reserves.ultimates(at["paid"], at["reported"], books.premium, loss_ratio)
    mean = reserves.weighted(methods, reserves.WEIGHTS)
    # A year with no premium has only its development.
    methods = {name: np.where(np.isnan(each), mean, each) for name, each in methods.items()}
    methods |= {"mean_of_four": mean, "carried_ultimate": books.latest("incurred")}
    unpaid = {name: (each - paid).sum(axis=-1) for name, each in methods.items()}
    total = paid.sum(axis=-1)
    by_date = unpaid_by_accounting_date(
        books.triangles["paid"], books.triangles["reported"], unpaid["expected_loss_ratio"]
    )
    # By Cape Cod, its total is that of reported Bornhuetter-Ferguson.
    del unpaid["expected_loss_ratio"]
    unpaid |= {
        name: each if name.endswith("paid") else (total + each) * to_paid - total for name, each in by_date.items()
    }
    return {name: (each, None) for name, each in unpaid.items()}


def _stochastic(books: Books) -> dict[str, Prediction]:
    by_mack, drawn = mack(books.triangles["paid"]), odp_bootstrap(books.triangles["paid"], draws=_DRAWS)
    unpaid = np.nan_to_num(by_mack.unpaid)
    least = ranges.at_least(unpaid, books.latest("paid").sum(axis=-1))
    return {
        "mack": (unpaid, lognormal_percentiles(least, by_mack.standard_error, ranges.SHARES)),
        "odp_bootstrap": (unpaid, drawn.percentiles(ranges.PERCENTILES)),
    }


def _lists(rows: Floats) -> pa.Array:
    """Null for a row with a blank in it."""
    offsets = pa.array(np.arange(len(rows) + 1) * rows.shape[-1], pa.int32())
    lacking = pa.array(~np.isfinite(rows).all(axis=-1))
    return pa.ListArray.from_arrays(
        offsets, pa.array(np.nan_to_num(rows).ravel()), _SCHEMA.field("percentiles").type, mask=lacking
    )
