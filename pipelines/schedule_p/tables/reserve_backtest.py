"""The back-test of the reserve estimates on real outcomes."""

from collections.abc import Iterator
from dataclasses import replace

import duckdb
import numpy as np
import pyarrow as pa

from schedule_p.engine.catalog import computed
from schedule_p.methods.claims.ibnr import premium_share_ibnr
from schedule_p.methods.reserving import ranges
from schedule_p.methods.reserving.accounting_date import unpaid_by_accounting_date
from schedule_p.methods.reserving.benchmarks import Benchmark, benchmark_for_each
from schedule_p.methods.reserving.estimate import estimate, estimates_to_last_age
from schedule_p.methods.reserving.methods import FOUR, MEAN_OF_FOUR, Method
from schedule_p.methods.reserving.range_fits import BUILT_IN, BUILT_IN_YEAR, DATA_SETS
from schedule_p.methods.reserving.ranges import RangeFit
from schedule_p.methods.reserving.selections import TO_LAST_AGE
from schedule_p.methods.reserving.stochastic import lognormal_percentiles, mack, odp_bootstrap
from schedule_p.methods.triangles.book import Segment
from schedule_p.methods.triangles.link_ratios import Floats, Mask
from schedule_p.methods.triangles.measures import Measure
from schedule_p.settings import Settings
from schedule_p.tables.range_fits import range_fits
from schedule_p.tables.statement_books import READS, StatementBooks, in_batches, statements_of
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
# The data set that each of these methods is given.
_RECOMMENDED = {"recommended": "all", "recommended_paid_reported": "paid_reported"}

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
    return in_order([rows for each in statements_of(db, years) for rows in _valued_at(db, each)], _SCHEMA, _GRAIN)


def _valued_at(db: duckdb.DuckDBPyConnection, statement: StatementBooks) -> Iterator[pa.Table]:
    year = statement.year
    outcomes = db.sql(f"select company_code, line, actual from reserve_outcomes where valuation_year = {year:d}")
    keys = statement.keys.append_column("book", pa.array(np.arange(len(statement.keys))))
    keys = keys.join(outcomes.to_arrow_table().cast(_OUTCOMES), ["company_code", "line"], join_type="inner")
    keys = keys.sort_by("book")
    diagonal = np.diagonal(statement.books.triangles[Measure.PAID][..., ::-1], axis1=-2, axis2=-1)
    keys = keys.filter(np.isfinite(diagonal[keys["book"].to_numpy()]).all(axis=-1))
    if not len(keys):
        return
    benchmark, fits = benchmark_for_each(statement.books, statement.line), range_fits(db, year)
    for batch in in_batches(np.arange(len(keys))):
        chosen = keys["book"].to_numpy()[batch]
        yield from _predictions(statement.take(chosen), keys.take(batch), benchmark.take(chosen), fits)


def _predictions(
    statement: StatementBooks, keys: pa.Table, benchmark: Benchmark, fits: dict[str, RangeFit]
) -> Iterator[pa.Table]:
    books, premium = statement.books, statement.filed_premium
    paid = books.latest(Measure.PAID).sum(axis=-1)
    is_case = (premium > 0).all(axis=-1) & (premium.sum(axis=-1) >= _LEAST_PREMIUM) & (paid >= _LEAST_PAID)
    found = _recommended(books, benchmark, fits, statement.line) | _standard(books, benchmark)
    for method, (unpaid, percentiles) in (found | _stochastic(books, is_case)).items():
        yield rows_of(
            keys,
            _SCHEMA,
            valuation_year=statement.year,
            method=str(method),
            is_case=pa.array(is_case),
            predicted=numbers(paid + unpaid),
            percentiles=None if percentiles is None else _lists(paid[:, None] + percentiles),
            paid=numbers(paid),
        )


def _recommended(
    books: Segment, benchmark: Benchmark, fits: dict[str, RangeFit], lines: np.ndarray
) -> dict[str, Prediction]:
    found: dict[str, Prediction] = {}
    holdings = {method: DATA_SETS[data_set] for method, data_set in _RECOMMENDED.items()}
    for method, result in estimates_to_last_age(books, benchmark, holdings).items():
        found[method] = result.unpaid, ranges.range_of(result, fits.get(_RECOMMENDED[method]), lines).percentiles()
    alone = estimate(books, None, TO_LAST_AGE)
    # The built-in fit would tell an earlier valuation of its future.
    fit = BUILT_IN["all"] if books.years[-1] >= BUILT_IN_YEAR else None
    return found | {"recommended_no_benchmark": (alone.unpaid, ranges.range_of(alone, fit).percentiles())}


def _standard(books: Segment, benchmark: Benchmark) -> dict[str, Prediction]:
    """On the book's own volume-weighted link ratios. The industry's share paid at 120 months converts reported."""
    mean = estimate(books, benchmark, replace(TO_LAST_AGE, rule=MEAN_OF_FOUR))
    # A year with no premium has only its development.
    ultimates = {method: np.where(np.isnan(each), mean.ultimate, each) for method, each in mean.methods.items()}
    ultimates[Method.CARRIED_ULTIMATE] = books.latest(Measure.INCURRED)
    by_method = {method: (each - mean.paid).sum(axis=-1) for method, each in ultimates.items()}
    # By Cape Cod, the total of the expected loss ratio is that of reported Bornhuetter-Ferguson.
    unpaid: dict[str, Floats] = {method: by_method[method] for method in (*FOUR, Method.CARRIED_ULTIMATE)}
    unpaid[MEAN_OF_FOUR.name] = mean.unpaid
    case_reserves = books.latest(Measure.REPORTED) - mean.paid
    unpaid["premium_share"] = (case_reserves + premium_share_ibnr(np.fmax(books.premium, 0))).sum(axis=-1)
    paid, to_paid = mean.paid.sum(axis=-1), mean.patterns[Measure.REPORTED].tail
    by_date = unpaid_by_accounting_date(
        books.triangles[Measure.PAID], books.triangles[Measure.REPORTED], by_method[Method.EXPECTED_LOSS_RATIO]
    )
    for method, each in by_date.items():
        unpaid[method] = each if method.measure is Measure.PAID else (paid + each) * to_paid - paid
    return {name: (each, None) for name, each in unpaid.items()}


def _stochastic(books: Segment, is_case: Mask) -> dict[str, Prediction]:
    """Only cases are scored, so only they are drawn."""
    cells = books.triangles[Measure.PAID]
    by_mack, drawn = mack(cells), np.full((len(cells), len(ranges.PERCENTILES)), np.nan)
    if is_case.any():
        drawn[is_case] = odp_bootstrap(cells[is_case], draws=_DRAWS).percentiles(ranges.PERCENTILES)
    unpaid = np.nan_to_num(by_mack.unpaid)
    least = ranges.at_least(unpaid, books.latest(Measure.PAID).sum(axis=-1))
    return {
        "mack": (unpaid, lognormal_percentiles(least, by_mack.standard_error, ranges.SHARES)),
        "odp_bootstrap": (unpaid, drawn),
    }


def _lists(rows: Floats) -> pa.Array:
    """Null for a row with a blank in it."""
    offsets = pa.array(np.arange(len(rows) + 1) * rows.shape[-1], pa.int32())
    lacking = pa.array(~np.isfinite(rows).all(axis=-1))
    return pa.ListArray.from_arrays(
        offsets, pa.array(np.nan_to_num(rows).ravel()), _SCHEMA.field("percentiles").type, mask=lacking
    )
