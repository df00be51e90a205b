"""Compare what the history keeps of two runs."""

import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import duckdb

from schedule_p.engine.quoting import read_parquet
from schedule_p.warehouse.folder import MANIFEST
from schedule_p.warehouse.history import Record, Rows, read_record

Row = dict[str, Any]
EXAMPLES_PER_LINE = 5
# Sums of fractional amounts can differ in the last binary digits with the order of adding.
_SAME_WITHIN = 1e-10
# For each risk: the table of its points, and their year and ratio.
_POINTS = {
    "premium": ("data_points", "accident_year", "loss_ratio"),
    "reserve": ("reserve_points", "reserve_year", "runoff_ratio"),
}


def moved(before: Rows, after: Rows, key: tuple[str, ...]) -> Iterator[tuple[tuple[Any, ...], Row, Row]]:
    """Each key whose row differs. A side that lacks the key gives an empty row."""
    old, new = ({tuple(row[name] for name in key): row for row in rows} for rows in (before, after))
    for each in sorted(old.keys() | new.keys()):
        left, right = old.get(each, {}), new.get(each, {})
        if not (left and right and all(_same(left[name], right[name]) for name in left.keys() & right.keys())):
            yield each, left, right


def changed_settings(before: Row, after: Row, prefix: str = "") -> Iterator[tuple[str, Any, Any]]:
    for name in dict.fromkeys([*before, *after]):
        old, new = before.get(name), after.get(name)
        if isinstance(old, dict) and isinstance(new, dict):
            yield from changed_settings(old, new, f"{prefix}{name}.")
        elif old != new:
            yield f"{prefix}{name}", old, new


def has_points(folder: Path, risk: str) -> bool:
    """Earlier versions kept no reserve points."""
    return (folder / f"{_POINTS[risk][0]}.parquet").exists()


def factors_by_line(record: Record, risk: str) -> dict[tuple[str, str], float | None]:
    rows, column = (record.factors, "prf") if risk == "premium" else (record.reserve_factors or [], "rrf")
    return {(row["study"], row["lob"]): row[column] for row in rows}


def point_changes(before: Path, after: Path, risk: str) -> tuple[list[Any], list[Any]]:
    """For the studies that both runs have: counts of kept points that changed, and those that matter most."""
    factors = factors_by_line(read_record(before / MANIFEST), risk)
    table, year, ratio = _POINTS[risk]
    with _open(table, before, after) as db:
        db.execute(
            "create table factors as select unnest(?::varchar[]) as study, unnest(?::varchar[]) as lob, "
            "unnest(?::double[]) as factor",
            [[study for study, _ in factors], [lob for _, lob in factors], list(factors.values())],
        )
        db.execute(f"""
            create macro shown(year, ratio, failed) as case when year is null then 'no point'
                when failed is not null then 'left out: ' || failed
                else format('{{:.3f}} (statement {{}})', ratio, year) end;
            create table changes as
            select study, lob, entity, {year}, factors.factor,
                if(before.excluded_by is null, before.{ratio}, null) as old,
                if(after.excluded_by is null, after.{ratio}, null) as new,
                shown(before.statement_year, before.{ratio}, before.excluded_by) as old_text,
                shown(after.statement_year, after.{ratio}, after.excluded_by) as new_text
            from before full join after using (study, lob, entity, {year}) left join factors using (study, lob)
            where ((old is null) <> (new is null) or abs(new - old) > {_SAME_WITHIN})
                and study in (select study from before intersect select study from after)""")
        counts = db.execute("""
            select study, lob, count(*) filter (old is null), count(*) filter (new is null), count(old + new)
            from changes group by all order by all""").fetchall()
        examples = db.execute(f"""
            select study, lob, entity, {year}, old_text, new_text from (
                select *, row_number() over (partition by study, lob order by
                    coalesce(old > factor, false) = coalesce(new > factor, false),
                    abs(coalesce(new, factor) - coalesce(old, factor)) desc, entity, {year}) as place
                from changes
            ) where place <= {EXAMPLES_PER_LINE} order by study, lob, place""").fetchall()
    return counts, examples


def cell_changes(before: Path, after: Path) -> list[Any]:
    """By line, the cells of the latest industry triangles that came, went or changed. Tails are fitted to these."""
    with _open("industry_triangles", before, after) as db:
        return db.execute(f"""
            select line, count(*) filter (before.amount is null), count(*) filter (after.amount is null),
                count(after.amount - before.amount),
                arg_max(
                    format('{{}} {{}} at {{}} months: {{:,.0f}} -> {{:,.0f}}',
                        measure, accident_year, age_months, before.amount, after.amount),
                    (abs(after.amount - before.amount), measure, accident_year, age_months)
                )
            from before full join after using (line, measure, accident_year, age_months)
            where coalesce(abs(after.amount - before.amount) > {_SAME_WITHIN} * abs(before.amount), true)
            group by all order by line""").fetchall()


def _open(table: str, before: Path, after: Path) -> duckdb.DuckDBPyConnection:
    db = duckdb.connect()
    for name, folder in {"before": before, "after": after}.items():
        db.execute(f"create view {name} as from {read_parquet([folder / f'{table}.parquet'])}")
    return db


def _same(old: Any, new: Any) -> bool:
    if isinstance(old, float) and isinstance(new, float):
        return math.isclose(old, new, rel_tol=_SAME_WITHIN, abs_tol=_SAME_WITHIN)
    return bool(old == new)
