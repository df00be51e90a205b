"""Walks from one calibration to another. Each step is a study of its own, run through the same filters as any other."""

import sys
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import duckdb
import pyarrow as pa

from schedule_p.engine.catalog import computed
from schedule_p.settings import Settings
from schedule_p.settings.studies import ReserveFilters, Study
from schedule_p.tables.on_demand import work_out_studies

RISKS = ("premium", "reserve")
CURRENT_METHOD, ONE_STATEMENT, ALL_YEARS, START = "current_method", "without_its_filters", "all_years", "start"
# The data and how it is measured, then the filters in their order. The percentile is last, after any setting not here.
_ORDER = (
    "as_of_year",
    "pooling",
    "loss_basis",
    "catastrophes",
    "develop_immature_years",
    "expense_load",
    "loss_ratio_cap",
    "survivors_only",
    "exclude",
    "first_accident_year",
    "last_accident_year",
    "reserves.first_year",
    "reserves.last_year",
    "drop_suspect_years",
    "reserves.min_accident_years",
    "reserves.ratio_limit",
    "minor_line_share",
    "min_premium_years",
    "min_maturity",
    "reserves.min_maturity",
    "size_filter",
    "size_thresholds",
    "size_percentile",
    "reserves.size_percentile",
)
_PREMIUM_ONLY = (
    "loss_basis",
    "catastrophes",
    "expense_load",
    "loss_ratio_cap",
    "survivors_only",
    "drop_suspect_years",
    "min_maturity",
    "size_filter",
    "size_thresholds",
    "size_percentile",
)
# The latest statement, up to each study's own, in which the current method finds a factor.
_CURRENT_METHOD = """
with factors as (
    select 'premium' as risk, study, lob, statement_year, points, prf as factor
    from current_method_factors inner join studies using (loss_basis)
    where statement_year <= as_of_year
    union all
    select 'reserve' as risk, study, lob, statement_year, points, rrf as factor
    from rrf_current_method cross join studies
    where statement_year <= as_of_year
)
from factors
qualify statement_year = max(statement_year) over (partition by risk, study, lob)
order by all"""
_SCHEMA = pa.schema(
    dict.fromkeys(("study", "risk", "lob"), pa.string())
    | {"step": pa.int32(), "name": pa.string(), "points": pa.int64(), "factor": pa.float64(), "change": pa.float64()}
    | {"statement_year": pa.int32()}
)

Row = dict[str, Any]


@dataclass(frozen=True)
class _Step:
    """`statement_year` keeps the points of that statement alone. `lobs` are those whose walks have the step."""

    name: str
    study: Study
    statement_year: int | None = None
    lobs: tuple[str, ...] | None = None

    @property
    def key(self) -> tuple[str, int | None]:
        return self.study.model_dump_json(), self.statement_year


@computed(
    subject="exhibits",
    grain=("study", "risk", "lob", "step"),
    reads=(
        "studies",
        "study_catastrophes",
        "current_method_factors",
        "rrf_current_method",
        # What scenario_factors is made from, besides the settings.
        "companies",
        "company_runoffs",
        "company_statements",
        "loss_bases",
        "maturity_factors",
        "pool_members",
        "published_factors",
        "statement_amounts",
        "statement_years",
        "suspect_years",
    ),
    settings=("studies",),
)
def factor_walk(db: duckdb.DuckDBPyConnection, settings: Settings) -> pa.Table:
    """From the current (2007) method to each study's factor, one setting at a time, in the filters' order. Each step's
    change depends on that order. Where no company passes the current method's filters, a walk starts at `all_years`."""
    current = db.sql(_CURRENT_METHOD).to_arrow_table().to_pylist()
    walks = {
        (name, risk): _from_current(
            study, risk, [row for row in current if (row["study"], row["risk"]) == (name, risk)]
        )
        for name, study in settings.studies.items()
        for risk in RISKS
    }
    starts = [row | {"name": CURRENT_METHOD} for row in current]
    return numbered([*starts, *_measured(db, walks, settings)])


def walks_between(
    db: duckdb.DuckDBPyConnection, ends: Mapping[str, tuple[Study, Study]], settings: Settings
) -> pa.Table:
    """The walk from the first study of each pair to the second, in the columns of `factor_walk`."""
    walks = {
        (name, risk): [_Step(START, start), *_steps(start, end, risk)]
        for name, (start, end) in ends.items()
        for risk in RISKS
    }
    return numbered(_measured(db, walks, settings))


def settings_of(study: Study, *, plain: bool = False) -> dict[str, Any]:
    """Every setting by the name that its step has, in the order of the steps. `plain` values are those of JSON."""
    values = study.model_dump(mode="json") if plain else dict(study)
    values |= {f"reserves.{name}": value for name, value in dict(values.pop("reserves")).items()}
    order = [*(name for name in _ORDER if name in values), *(name for name in values if name != "percentile")]
    return {name: values[name] for name in [*order, "percentile"]}


def _from_current(study: Study, risk: str, current: Sequence[Row]) -> list[_Step]:
    unfiltered = Study(
        as_of_year=study.as_of_year,
        loss_basis=study.loss_basis,
        pooling=False,
        survivors_only=False,
        drop_suspect_years=False,
        minor_line_share=0,
        min_premium_years=0,
        size_filter="none",
        size_percentile=study.size_percentile,
        size_thresholds=study.size_thresholds,
        reserves=ReserveFilters(
            min_accident_years=0, ratio_limit=sys.float_info.max, min_maturity=1, size_percentile=0
        ),
    )
    statements = [
        _Step(
            ONE_STATEMENT,
            unfiltered.model_copy(update={"as_of_year": year}),
            year,
            tuple(row["lob"] for row in current if row["statement_year"] == year),
        )
        for year in sorted({row["statement_year"] for row in current})
    ]
    return [*statements, _Step(ALL_YEARS, unfiltered), *_steps(unfiltered, study, risk)]


def _steps(start: Study, end: Study, risk: str) -> Iterator[_Step]:
    study, before = start, settings_of(start)
    for name, value in settings_of(end).items():
        if value == before[name]:
            continue
        section, _, key = name.rpartition(".")
        change = {"reserves": study.reserves.model_copy(update={key: value})} if section else {key: value}
        study = study.model_copy(update=change)
        if (risk == "premium" and not section) or (risk == "reserve" and name not in _PREMIUM_ONLY):
            yield _Step(name, study)


def _measured(
    db: duckdb.DuckDBPyConnection, walks: Mapping[tuple[str, str], Sequence[_Step]], settings: Settings
) -> list[Row]:
    """The factor of each lob after each step, in the order of the steps. Steps that walks share are run once."""
    distinct = {step.key: step for steps in walks.values() for step in steps}
    numbers = {key: str(number) for number, key in enumerate(distinct)}
    wanted = {f"('{risk}', '{numbers[step.key]}')" for (_, risk), steps in walks.items() for step in steps}
    one_statement = [
        f"(study <> '{number}' or statement_year = {year})" for (_, year), number in numbers.items() if year
    ]
    # The steps take the place of the studies, until the rollback.
    db.begin()
    work_out_studies(
        db,
        ["scenario_factors"],
        {numbers[key]: step.study for key, step in distinct.items()},
        settings,
        only={
            "scenarios": f"exhibit = 'study' and (risk, study) in ({', '.join(sorted(wanted))})",
            "scenario_points": " and ".join(one_statement) or "true",
        },
    )
    found = db.execute("select risk, study, lob, points, factor from scenario_factors").fetchall()
    db.rollback()
    factors = {(risk, number, lob): {"points": points, "factor": factor} for risk, number, lob, points, factor in found}
    return [
        {"study": name, "risk": risk, "lob": lob, "name": step.name, "statement_year": step.statement_year}
        | factors.get((risk, numbers[step.key], lob), {"points": 0, "factor": None})
        for (name, risk), steps in walks.items()
        for lob in sorted({lob for _, _, lob in factors})
        if any((risk, numbers[step.key], lob) in factors for step in steps)
        for step in steps
        if step.lobs is None or lob in step.lobs
    ]


def numbered(rows: Sequence[Row]) -> pa.Table:
    """Number the steps of each walk. A change is from the last step that had a factor, so that the changes add up."""
    walks: dict[tuple[str, str, str], list[Row]] = {}
    for row in rows:
        steps = walks.setdefault((row["study"], row["risk"], row["lob"]), [])
        last = next((step["factor"] for step in reversed(steps) if step["factor"] is not None), row["factor"])
        change = None if row["factor"] is None else row["factor"] - last
        steps.append(row | {"step": len(steps) + 1, "change": change})
    return pa.Table.from_pylist([step for key in sorted(walks) for step in walks[key]], _SCHEMA)
