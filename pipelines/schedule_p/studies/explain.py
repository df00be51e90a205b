"""One factor, with all that a reader needs to judge it, read from the tables of the run."""

from dataclasses import asdict, dataclass

import duckdb

from schedule_p.errors import InputError, Problem
from schedule_p.lines import LOB_OF_LINE
from schedule_p.report.conclusions import Impact
from schedule_p.report.factors import factors_of, records
from schedule_p.studies.factors import Row, require_study
from schedule_p.warehouse.workbench import Workbench

_ONE_FACTOR = "study = $study and risk = $risk and lob = $lob"
_ENTITY_NAMES = """
select company_code as entity, company_name as entity_name from companies
union all
select entity, string_agg(coalesce(company_name, company_code), '; ' order by company_code)
from pools where study = $study group by entity"""
_INFLUENCE = f"""
select kind, left_out, entity_name, points_left_out, factor, change
from factor_influence left join ({_ENTITY_NAMES}) on kind = 'entity' and left_out = entity
where {_ONE_FACTOR}
order by kind, case when kind = 'entity' then abs(change) end desc nulls last, left_out"""
_IMPACT = "from charge_impact where study = $study and risk = $risk and breakdown = 'lob' and segment = $lob"
# The percentile lies between two neighbours in the sorted points, and is their weighted mean.
_SETTING_POINTS = f"""
with points as (
    select 'premium' as risk, study, lob, entity, accident_year as year, statement_year, excluded_by,
        premium as volume, incurred as losses, catastrophes, further_development, loss_ratio as ratio
    from data_points
    union all by name
    select 'reserve' as risk, study, lob, entity, reserve_year as year, statement_year, excluded_by,
        reserve as volume, development as losses, further_development, runoff_ratio as ratio
    from reserve_points
),
ranked as (
    select * exclude (study, risk, lob, excluded_by), row_number() over (order by ratio, entity, year) as rank,
        1 - abs(rank - 1 - $percentile * (count(*) over () - 1)) as weight
    from points where {_ONE_FACTOR} and excluded_by is null
)
from ranked left join ({_ENTITY_NAMES}) using (entity) where weight > 1e-9 order by rank"""
# A row of the CAS database holds every part for one year-end. A reserve there takes the rows of its own year-end, and
# the last of each accident year. A statement shows the whole runoff in Parts 2 and 3.
_SOURCES = """
with filed as (
    select company_code, statement_year, line, '1' as part, accident_year, source_file, source_sheet, source_row,
        other_sources
    from part_1 where row_kind = 'year'
    union all by name
    from triangle_sources
    union all by name
    select company_code, statement_year, line, part, source_file, source_sheet, source_row, other_sources
    from prior_rows
),
of_entity as (
    select filed.*, sha256, layout = 'cas' as is_cas,
        max(statement_year) over (partition by company_code, line, part, accident_year) as last_statement_year
    from filed
    inner join schedule_lines using (line)
    inner join source_files on source_file = path
    where lob = $lob and statement_year <= $statement_year and coalesce(accident_year, 0) <= $year and company_code in (
        select $entity union all select company_code from pools where study = $study and entity = $entity
    )
)
select company_code, statement_year, line, case when not is_cas then part end as part, accident_year, source_file,
    source_sheet, source_row, other_sources, sha256
from of_entity
where case
    when $risk = 'premium' then statement_year = $statement_year and accident_year = $year
        and (part = '1' or (part = '2' and $loss_basis = 'loss_dcc' and not is_cas))
    when is_cas then part = '1' and accident_year > $year - 10 and statement_year in ($year, last_statement_year)
    else statement_year = $statement_year and part in ('2', '3')
end
order by company_code, line, part, statement_year, accident_year nulls first"""


@dataclass(frozen=True)
class Explanation:
    """`points` are the one or two that set the percentile, each with its `weight` and the `sources` of its figures.

    `charges` is the factor's row of `factor_charges`, and `impact` its effect in place of the NAIC's.
    """

    factor: Row
    walk: list[Row]
    influence: list[Row]
    points: list[Row]
    safety: Row | None
    backtest: list[Row]
    charges: Row | None
    impact: Impact | None

    def as_json(self) -> Row:
        parts = asdict(self)
        return {
            ("kept_points" if name == "points" else name): value for name, value in parts.pop("factor").items()
        } | parts


def explain(bench: Workbench, study: str, risk: str, lob: str) -> Explanation:
    """`lob` may also be a Schedule P line, such as H1."""
    require_study(study, bench.settings)
    factors = {row["lob"]: row for row in factors_of(bench.db, study) if row["risk"] == risk}
    code = lob.strip().upper()
    if not (factor := factors.get(LOB_OF_LINE.get(code) or code)):
        has = f"it has {', '.join(factors)}" if factors else "it has none for any line"
        raise InputError(Problem("--lob", f"study {study} has no {risk} risk points for {lob!r}; {has}"))
    return explanation_of(bench.db, factor)


def _is_whole(sources: list[Row], factor: Row, point: Row) -> bool:
    """`triangle_sources` keeps only the latest row of each accident year, and an earlier study may use another."""
    parts = {source["part"] for source in sources if source["accident_year"] == point["year"]}
    return factor["loss_basis"] == "loss_lae" or bool(parts & {None, "2"})


def explanation_of(db: duckdb.DuckDBPyConnection, factor: Row) -> Explanation:
    key = {name: factor[name] for name in ("study", "risk", "lob")}

    def rows_of(table: str, order: str = "all") -> list[Row]:
        return records(
            db, f"select * exclude (study, risk, lob) from {table} where {_ONE_FACTOR} order by {order}", key
        )

    points = records(db, _SETTING_POINTS, key | {"percentile": factor["percentile"]})
    for point in points:
        place = {name: point[name] for name in ("entity", "year", "statement_year")}
        point["sources"] = records(db, _SOURCES, key | place | {"loss_basis": factor["loss_basis"]})
        point["is_partly_traced"] = not _is_whole(point["sources"], factor, point)
    return Explanation(
        factor,
        rows_of("factor_walk", "step"),
        records(db, _INFLUENCE, key),
        points,
        next(iter(rows_of("safety_levels")), None),
        rows_of("backtest_verdicts", "method desc"),
        next(iter(rows_of("factor_charges")), None),
        next(map(Impact.of, records(db, _IMPACT, key)), None),
    )
