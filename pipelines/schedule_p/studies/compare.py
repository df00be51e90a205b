"""Two sets of factors side by side, the walk between them, and what the change would do to companies' charges."""

from dataclasses import asdict, dataclass, replace
from itertools import groupby
from typing import Literal

import duckdb

from schedule_p.capital.impact import impact_between
from schedule_p.engine.quoting import literal
from schedule_p.report.conclusions import Impact
from schedule_p.report.factors import factors_of, records
from schedule_p.settings import BASELINE, Settings
from schedule_p.settings.capital import NAIC_YEARS
from schedule_p.studies.factors import Row, require_study
from schedule_p.tables.walks import (
    ALL_YEARS,
    CURRENT_METHOD,
    ONE_STATEMENT,
    numbered,
    settings_of,
    walks_between,
)
from schedule_p.warehouse.workbench import Workbench

CURRENT = "current"
BACK_TO_ONE_STATEMENT = "one_statement"
_FIELDS = ("capped_factor", "low", "high", "points", "fragile", "fragile_reason", "split", "statement_year")
_CAPPED = "select risk, lob, limited_factor from factor_charges where study = ? and capped"
_NAIC_FACTORS = """
select unnest(['premium', 'reserve']) as risk, lob, unnest([premium_factor, reserve_factor]) as factor
from naic_factors where year = ?"""

# For the impact, the current method is put on the basis of the study beside it, with any expense load.
_CURRENT_AS_A_STUDY = """
create temp table current_factors as
select study, risk, lob, factor from factor_walk where study = {study} and name = 'current_method';
create temp table premium_risk_factors as
from published.premium_risk_factors
union all by name
select 'current' as study, lob, factor * (1 + expense_load) as prf, loss_basis, expense_load
from published.premium_risk_factors inner join current_factors using (study, lob) where risk = 'premium';
create temp table reserve_risk_factors as
from published.reserve_risk_factors
union all by name
select 'current' as study, lob, factor as rrf, sees_past_120_months
from published.reserve_risk_factors inner join current_factors using (study, lob) where risk = 'reserve';
create temp table studies as
from published.studies union all select * replace ('current' as study) from published.studies where study = {study}"""


@dataclass(frozen=True)
class Side:
    """For the current method, `study` is the one whose data, loss basis and date it is worked out on."""

    name: str
    kind: Literal["study", "current", "naic"]
    study: str | None = None

    @property
    def title(self) -> str:
        return {"study": self.name, "current": "Current method", "naic": f"NAIC {self.name}"}[self.kind]


@dataclass(frozen=True)
class Comparison:
    """`settings` are those that differ between two studies. Each of `walks` has a `risk`, a `lob` and its `steps`."""

    before: Side
    after: Side
    factors: list[Row]
    settings: list[Row]
    walks: list[Row]
    impact: list[Impact]

    def as_json(self) -> Row:
        impact = [asdict(each) | {"summary": each.sentence()} for each in self.impact]
        return asdict(self) | {"before": self.before.name, "after": self.after.name, "impact": impact}


def compare(bench: Workbench, first: str, second: str) -> Comparison:
    return compare_sides(bench, _side(first, second, bench.settings), _side(second, first, bench.settings))


def compare_sides(bench: Workbench, before: Side, after: Side) -> Comparison:
    with bench.fresh() as db:
        factors = _paired(db, before, after)
        steps = _steps(db, before, after, bench.settings)
    compared = {(row["risk"], row["lob"]) for row in factors if row["change"] is not None}
    walks = [
        {"risk": risk, "lob": lob, "steps": [_step(row) for row in rows]}
        for (risk, lob), rows in groupby(steps, lambda row: (row["risk"], row["lob"]))
        if (risk, lob) in compared
    ]
    return Comparison(
        before, after, factors, _settings(before, after, bench.settings), walks, _impact(bench, before, after)
    )


def _side(name: str, other: str, settings: Settings) -> Side:
    """A study of the user's keeps its name, even if that is `current` or a year."""
    if name not in settings.studies:
        if name == CURRENT:
            return Side(name, "current", other if other in settings.studies else BASELINE)
        if name in map(str, NAIC_YEARS):
            return Side(name, "naic")
    require_study(name, settings, f", {CURRENT}, or a year of the NAIC's factors ({', '.join(map(str, NAIC_YEARS))})")
    return Side(name, "study", name)


def _factors(db: duckdb.DuckDBPyConnection, side: Side) -> dict[tuple[str, str], Row]:
    rows: list[Row]
    if side.kind == "study":
        capped = {(risk, lob): factor for risk, lob, factor in db.execute(_CAPPED, [side.name]).fetchall()}
        rows = [row | {"capped_factor": capped.get((row["risk"], row["lob"]))} for row in factors_of(db, side.name)]
    elif side.kind == "current":
        rows = records(db, "from factor_walk where study = ? and name = ?", [side.study, CURRENT_METHOD])
    else:
        rows = records(db, _NAIC_FACTORS, [int(side.name)])
    return {(row["risk"], row["lob"]): row for row in rows}


def _paired(db: duckdb.DuckDBPyConnection, before: Side, after: Side) -> list[Row]:
    """The NAIC has factors for every lob, so beside a calibration it adds no rows."""
    old, new = _factors(db, before), _factors(db, after)
    calibrated = [factors for side, factors in ((before, old), (after, new)) if side.kind != "naic"]
    names = dict(db.execute("select lob, name from published_factors").fetchall())
    rows = []
    for risk, lob in sorted({key for factors in calibrated or (old, new) for key in factors}):
        row: Row = {"risk": risk, "lob": lob, "name": names.get(lob)}
        for label, side in {"before": old.get((risk, lob), {}), "after": new.get((risk, lob), {})}.items():
            row[label] = side.get("factor")
            for field in _FIELDS:
                row[f"{label}_{field}"] = side.get(field)
        row["change"] = None if None in (row["before"], row["after"]) else row["after"] - row["before"]
        rows.append(row)
    return rows


def _settings(before: Side, after: Side, settings: Settings) -> list[Row]:
    if (before.kind, after.kind) != ("study", "study"):
        return []
    old, new = (settings_of(settings.studies[side.name], plain=True) for side in (before, after))
    return [{"name": name, "before": old[name], "after": new[name]} for name in new if old[name] != new[name]]


def _steps(db: duckdb.DuckDBPyConnection, before: Side, after: Side, settings: Settings) -> list[Row]:
    """A published factor is an end with no walk to it."""
    kinds = before.kind, after.kind
    if kinds == ("study", "study"):
        ends = settings.studies[before.name], settings.studies[after.name]
        return list(walks_between(db, {after.name: ends}, settings).to_pylist())
    if set(kinds) != {"study", "current"}:
        return []
    steps = records(db, "from factor_walk where study = ? order by risk, lob, step", [after.study])
    return steps if before.kind == "current" else _backwards(steps)


def _backwards(steps: list[Row]) -> list[Row]:
    """Each step is named for the one that it undoes."""
    undoing = {ALL_YEARS: BACK_TO_ONE_STATEMENT, ONE_STATEMENT: CURRENT_METHOD}
    rows = []
    for _, group in groupby(steps, lambda row: (row["risk"], row["lob"])):
        walk = list(group)[::-1]
        names = ["start", *(undoing.get(row["name"], row["name"]) for row in walk)]
        rows += [row | {"name": name} for row, name in zip(walk, names, strict=False)]
    return list(numbered(rows).to_pylist())


def _step(row: Row) -> Row:
    return {name: row[name] for name in ("name", "points", "factor", "change")}


def _impact(bench: Workbench, before: Side, after: Side) -> list[Impact]:
    if (before.kind, before.name, after.kind) == ("naic", str(bench.settings.capital.base_year), "study"):
        # The run has worked this one out.
        totals = "from charge_impact where study = ? and breakdown = 'total' order by risk"
        return [Impact.of(row) for row in records(bench.db, totals, [after.name])]
    with bench.fresh() as db:
        if current := next((side for side in (before, after) if side.kind == "current"), None):
            db.execute(_CURRENT_AS_A_STUDY.format(study=literal(str(current.study))))
        first, second = (int(side.name) if side.kind == "naic" else side.name for side in (before, after))
        impacts = impact_between(db, first, second, bench.settings)
    if before.kind == after.kind == "study":
        # Two studies share their points, so their factors err together, and neither's interval is that of the change.
        return [replace(impact, low=None, high=None) for impact in impacts]
    return impacts
