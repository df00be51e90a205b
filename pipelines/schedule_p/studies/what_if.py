"""A study under other settings, worked out from a published warehouse with no run."""

from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from typing import Any

import polars as pl

from schedule_p.engine.duckdb_options import thread_limit
from schedule_p.errors import InputError, Problem
from schedule_p.settings.file import with_studies
from schedule_p.studies.factors import require_study
from schedule_p.tables.on_demand import work_out_studies
from schedule_p.warehouse.workbench import Workbench

_TABLES = {"premium": ("premium_risk_factors", "data_points"), "reserve": ("reserve_risk_factors", "reserve_points")}


@dataclass(frozen=True)
class StudyResult:
    """What a run would publish for a study.

    Attributes
    ----------
    settings : dict
        Every setting of the study, changed or not.
    premium_factors, reserve_factors : polars.DataFrame
        As the tables `premium_risk_factors` and `reserve_risk_factors`.
    data_points, reserve_points : polars.DataFrame
        As the tables of those names: every point, with the filter that left it out.
    influence : polars.DataFrame
        As the table `factor_influence`.
    """

    settings: dict[str, Any] = field(repr=False)
    premium_factors: pl.DataFrame
    reserve_factors: pl.DataFrame
    data_points: pl.DataFrame = field(repr=False)
    reserve_points: pl.DataFrame = field(repr=False)
    influence: pl.DataFrame = field(repr=False)

    def _repr_html_(self) -> str:
        return self.premium_factors._repr_html_() + self.reserve_factors._repr_html_()


def what_if(bench: Workbench, name: str, changes: Mapping[str, Any]) -> StudyResult:
    """The changes are laid over the study's own settings, key by key."""
    require_study(name, bench.settings)
    try:
        study = with_studies(bench.settings, {name: changes}).studies[name]
    except InputError as error:
        raise InputError(
            Problem("study", each.cause.removeprefix(f"studies.{name}").lstrip(".: ")) for each in error.problems
        ) from None

    def tables_of(risk: str) -> list[pl.DataFrame]:
        names = [*_TABLES[risk], "factor_influence"]
        with bench.fresh() as db:
            work_out_studies(
                db,
                ["unusable_studies", "scenario_points", *names],
                {name: study},
                bench.settings,
                only={"scenarios": f"exhibit = 'study' and risk = '{risk}'"},
                read_again="catastrophes" in changes,
            )
            if unusable := db.execute("select setting, reason from unusable_studies").fetchall():
                raise InputError(Problem("study", f"{setting}: {reason}") for setting, reason in unusable)
            return [pl.DataFrame(db.sql(f"from {table}").to_arrow_table()) for table in names]

    # These queries are too small for DuckDB to share among the cores, so the two risks run side by side.
    with ThreadPoolExecutor(min(len(_TABLES), thread_limit() or len(_TABLES))) as pool:
        factors, points, influence = zip(*pool.map(tables_of, _TABLES), strict=True)
    return StudyResult(
        study.model_dump(mode="json"), factors[0], factors[1], points[0], points[1], pl.concat(influence)
    )
