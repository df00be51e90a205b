"""Which benchmark a line has at a valuation. `reserve_estimates` and the review both ask here."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

import duckdb
import numpy as np
import pyarrow as pa

from schedule_p.engine.catalog import computed
from schedule_p.engine.duckdb_options import OFFLINE
from schedule_p.engine.quoting import literal
from schedule_p.lines import LINE_NAMES
from schedule_p.methods.reserving.benchmarks import AGES, Benchmark, Peers, without_each
from schedule_p.methods.reserving.ranges import RangeFit
from schedule_p.methods.triangles.book import Segment
from schedule_p.methods.triangles.link_ratios import Floats
from schedule_p.methods.triangles.measures import LOSSES, Measure
from schedule_p.settings import Settings
from schedule_p.tables.on_demand import tables_on
from schedule_p.tables.range_fits import range_fits
from schedule_p.tables.statement_books import statements_of, with_older_years

# The companies of one group count as one insurer.
FEWEST_INSURERS = 10
_BEHIND_THE_FIGURES = (
    "benchmark_tails",
    "company_statements",
    "development_factors",
    "industry_triangles",
    "reserve_patterns",
    "statement_amounts",
)
# What `Industries` reads of a published warehouse, and what is enough for it within a run.
TABLES = (*_BEHIND_THE_FIGURES, "reserve_range_fits", "source_files")
IN_A_RUN = ("benchmark_tails", "industry_figures", "reserve_range_fits")
# The public data's benchmarks come with the package, so that a company's own run need not work them out.
PUBLIC = Path(__file__).with_name("public_benchmarks")
_COUNTS = {
    "claims_reported": "reported",
    "claims_outstanding": "open",
    "claims_closed_with_payment": "closed_with_payment",
}
# The figures of each as-of year in which a line has enough insurers. A line with no Part 1 goes by its triangles.
_FIGURES = f"""
with filed as (
    select
        line,
        statement_year as as_of_year,
        count(distinct coalesce('group ' || group_code, company_code)) filter (where has_premium) as insurers
    from (
        select line, statement_year, company_code, bool_or(premium > 0) as has_premium
        from statement_amounts group by all
    )
    inner join company_statements using (company_code, statement_year)
    group by all
),
industries as (
    select line, as_of_year
    from industry_triangles left join filed using (line, as_of_year)
    where measure in ('paid', 'reported') and statement_year = as_of_year
    group by all
    having coalesce(max(insurers), max(companies)) >= {FEWEST_INSURERS}
),
premiums as (
    select line, statement_year, accident_year, sum(premium::decimal(38, 6))::double as premium
    from statement_amounts group by all
),
figures as (
    select line, as_of_year, 'totals' as kind, measure, accident_year, age_months, amount from industry_triangles
    union all
    select line, as_of_year, 'factors', measure, null, age_months, factor
    from development_factors where average = 'volume'
    union all
    select line, as_of_year, 'tails', measure, null, age_months, tail from benchmark_tails
    union all
    select line, as_of_year, 'premium', 'premium', accident_year, 12, arg_max(premium, statement_year)
    from industries inner join premiums using (line) where statement_year <= as_of_year
    group by all
    {{typical}}
)
select * from figures semi join industries using (line, as_of_year)
where amount is not null and age_months <= {12 * AGES}"""
_PRIOR_PAYMENTS = """
select line, as_of_year, arg_max(prior_rows_tail, age_months) - 1 from benchmark_tails
where measure = 'paid' and prior_rows_tail is not null group by all"""
_TYPICAL = "union all select line, as_of_year, 'typical', measure, null, age_months, link_ratio from reserve_patterns"


@dataclass(frozen=True, kw_only=True)
class Industry(Benchmark):
    """A line's benchmark as of a year. `typical` is from the statements of `typical_year`, if that is the warehouse's.

    It `leaves_out` the company whose benchmark it is. `stands_in` says that it is the public data's, for a line in
    which the warehouse has too few insurers. `peers` are the codes of the companies in it, if they were chosen.
    """

    line: str
    as_of_year: int
    is_public: bool
    typical_year: int | None
    range_fits: dict[str, RangeFit] = field(default_factory=dict)
    leaves_out: bool = False
    stands_in: bool = False
    peers: tuple[str, ...] = ()
    # It is from a warehouse that an earlier release built, which cannot leave a company out and has no fitted range.
    is_outdated: bool = False
    # A year's payments in the Prior rows, over one accident year's paid at the last age.
    prior_payments: float = np.nan
    # Claim counts are known only for all companies together, so this has them with the losses that they belong to.
    with_counts: Segment | None = None

    def for_each(self, books: Segment) -> "Industry":
        """For each of the line's books in the statement of `typical_year`, with their older years: the others alone."""
        others = without_each(self, books, self.prior_payments)
        shown = {measure: cells[:, books.history :] for measure, cells in books.triangles.items()}
        stated = Segment("", books.years[books.history :], shown, books.premium[:, books.history :])
        typical = Peers(stated, np.zeros(len(books.premium)), leave_out=True).link_ratios()
        return replace(
            self,
            typical=_or_factors(typical, others.factors),
            totals=others.totals,
            factors=others.factors,
            tails=others.tails,
            leaves_out=True,
            with_counts=self.totals,
        )


class Industries:
    """A warehouse's benchmarks. A few insurers are no industry, so for their lines the public data stands in."""

    def __init__(self, db: duckdb.DuckDBPyConnection) -> None:
        self._db = db
        self._found: dict[tuple[str, int, str | None], Industry | None] = {}

    def of(self, line: str, year: int, without: str | None = None) -> Industry | None:
        """From the last statements up to the year, so that a past estimate knows nothing of its future.

        `without` is the code of the company that it is for.
        """
        if (line, year, without) not in self._found:
            industry = self._own.of(line, year) or self._public.of(line, year)
            if without and industry and industry.typical_year == year and "statement_books" in self._own.tables:
                for statement in statements_of(self._db, [year], line):
                    codes = statement.keys["company_code"].to_pylist()
                    if without in codes:
                        industry = industry.for_each(with_older_years(self._db, statement)).take(codes.index(without))
            self._found[line, year, without] = industry
        return self._found[line, year, without]

    @cached_property
    def has_public_data(self) -> bool:
        """For a review's credit. A run's estimates are not given the files, which change every year."""
        if "source_files" not in tables_on(self._db):
            return False
        return bool(self._db.sql("select bool_or(is_public) from source_files").fetchall()[0][0])

    @cached_property
    def _own(self) -> "_Source":
        return _Source(self._db, figures_query(self._db), self.has_public_data, stands_in=False)

    @cached_property
    def _public(self) -> "_Source":
        db = duckdb.connect(config=dict(OFFLINE))
        for path in PUBLIC.glob("*.parquet"):
            db.execute(f"create view {path.stem} as from {literal(path)}")
        return _Source(db, "from figures", is_public=True, stands_in=True)


@computed(subject="reserves", grain=(), reads=_BEHIND_THE_FIGURES, published=False)
def industry_figures(db: duckdb.DuckDBPyConnection, settings: Settings) -> pa.Table:
    """Each line's benchmark as of each year in which it has enough insurers: totals, premium, link ratios and tails."""
    return db.sql(figures_query(db)).to_arrow_table()


def figures_query(db: duckdb.DuckDBPyConnection) -> str:
    if "industry_figures" in tables_on(db):
        return "from industry_figures"
    # A warehouse from before `reserve_patterns` still gives its link ratios and tails.
    return _FIGURES.format(typical=_TYPICAL if "reserve_patterns" in tables_on(db) else "")


class _Source:
    """The figures of every line and as-of year, read in one query."""

    def __init__(self, db: duckdb.DuckDBPyConnection, figures: str, is_public: bool, *, stands_in: bool) -> None:
        self._db, self._is_public, self._stands_in, self.tables = db, is_public, stands_in, tables_on(db)
        lists = "list(coalesce(accident_year, 0)), list(age_months // 12 - 1), list(amount)"
        rows = db.sql(f"select line, as_of_year, kind, measure, {lists} from ({figures}) group by all").fetchall()
        self._lines: dict[str, dict[int, dict[tuple[str, str], list]]] = {line: {} for line in LINE_NAMES}
        for line, year, kind, measure, *cells in rows:
            self._lines.setdefault(line, {}).setdefault(year, {})[kind, measure] = cells
        self._fits: dict[int, dict[str, RangeFit]] = {}

    def of(self, line: str, year: int) -> Industry | None:
        known = {as_of: figures for as_of, figures in self._lines[line].items() if as_of <= year}
        if not known:
            return None
        figures = known[as_of_year := max(known)]
        with_typical = [as_of for as_of, each in known.items() if any(kind == "typical" for kind, _ in each)]
        typical_year = max(with_typical, default=None)
        factors = _by_age(figures, "factors")
        factors = {measure: each[:-1] for measure, each in factors.items()}
        typical = {m: each[:-1] for m, each in _by_age(known.get(typical_year or 0, {}), "typical").items()}
        return Industry(
            _or_factors(typical, factors),
            totals=_totals(line, figures),
            factors=factors,
            tails=_by_age(figures, "tails"),
            line=line,
            as_of_year=as_of_year,
            is_public=self._is_public,
            typical_year=None if self._stands_in else typical_year,
            range_fits=self._range_fits(as_of_year),
            stands_in=self._stands_in,
            is_outdated=not self._stands_in and "statement_books" not in self.tables,
            prior_payments=self._prior_payments.get((line, as_of_year), np.nan),
        )

    @cached_property
    def _prior_payments(self) -> dict[tuple[str, int], float]:
        """Only a warehouse with `statement_books` can leave a company out, so no other needs them."""
        if "statement_books" not in self.tables:
            return {}
        return {(line, year): share for line, year, share in self._db.sql(_PRIOR_PAYMENTS).fetchall()}

    @cached_property
    def _fitted_years(self) -> list[int]:
        if "reserve_range_fits" not in self.tables:
            return []
        return [year for (year,) in self._db.sql("select distinct as_of_year from reserve_range_fits").fetchall()]

    def _range_fits(self, as_of_year: int) -> dict[str, RangeFit]:
        year = max((each for each in self._fitted_years if each <= as_of_year), default=0)
        if year not in self._fits:
            self._fits[year] = range_fits(self._db, year) if year else {}
        return self._fits[year]


def _or_factors(typical: dict[Measure, Floats], factors: dict[Measure, Floats]) -> dict[Measure, Floats]:
    return {measure: np.where(np.isnan(each), factors[measure], each) for measure, each in typical.items()}


def _by_age(figures: dict[tuple[str, str], list], kind: str) -> dict[Measure, Floats]:
    found = {measure: np.full(AGES, np.nan) for measure in LOSSES}
    for measure, amounts in found.items():
        _, age, values = figures.get((kind, measure), ([], [], []))
        amounts[age] = values
    return found


def _totals(line: str, figures: dict[tuple[str, str], list]) -> Segment:
    shown = [year for (kind, _), (years, _, _) in figures.items() if kind == "totals" for year in years]
    years = np.arange(min(shown), max(shown) + 1)

    def placed(kind: str, measure: str) -> Floats:
        cells = np.full((len(years), AGES), np.nan)
        if (kind, measure) in figures:
            year, age, amount = map(np.array, figures[kind, measure])
            within = (year >= years[0]) & (year <= years[-1])
            cells[year[within] - years[0], age[within]] = amount[within]
        return cells

    counts = {kind: placed("totals", name) for name, kind in _COUNTS.items() if ("totals", name) in figures}
    triangles: dict[str, Floats] = {measure: placed("totals", measure) for measure in LOSSES}
    return Segment(line, years, triangles, placed("premium", "premium")[:, 0], line, counts=counts)
