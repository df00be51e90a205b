"""A study under other settings, worked out from a published warehouse with no run."""

from collections.abc import Mapping
from threading import Lock
from typing import Any

import duckdb
import polars as pl
import pyarrow as pa

from schedule_p.errors import InputError, Problem, as_python_errors
from schedule_p.settings import Settings
from schedule_p.settings.file import with_studies
from schedule_p.settings.studies import Study
from schedule_p.studies.factors import require_study
from schedule_p.tables.catalog import catalog
from schedule_p.tables.on_demand import depending_on, tables_on, to_work_out, work_out, work_out_studies
from schedule_p.warehouse.folder import OutputFolder
from schedule_p.warehouse.workbench import Workbench

_FACTORS = {"premium": "premium_risk_factors", "reserve": "reserve_risk_factors"}
_POINTS = {"premium": "data_points", "reserve": "reserve_points"}
_CHECKS = ("exclusions_match_a_point", "exclusions_reach_both_risks")
# As their grain says, no setting but `pooling` and `as_of_year` changes these.
_BEFORE_FILTERS = ("entities", "entity_points", "entity_runoffs")


class StudyResult:
    """What a run would publish for a study. Each frame is worked out when it is first read.

    Attributes
    ----------
    settings : dict
        Every setting of the study, changed or not.
    warnings : list of str
        What a run would say of the study's `exclude` entries.
    premium_factors, reserve_factors : polars.DataFrame
        As the tables `premium_risk_factors` and `reserve_risk_factors`.
    data_points, reserve_points : polars.DataFrame
        As the tables of those names: every point, with the filter that left it out.
    influence : polars.DataFrame
        As the table `factor_influence`.
    """

    def __init__(self, db: duckdb.DuckDBPyConnection, settings: Settings) -> None:
        """`settings` have one study. `db` holds its `scenario_points`, and is this result's alone."""
        [study] = settings.studies.values()
        self.settings: dict[str, Any] = study.model_dump(mode="json")
        self._db, self._run_settings, self._lock = db, settings, Lock()
        self._given = tables_on(db)
        self._frames: dict[tuple[str, str], pl.DataFrame] = {}
        checked = _CHECKS if study.exclude else ()
        self.warnings: list[str] = [text for name in checked for text in self._frame("reserve", name)["message"].sort()]

    @property
    def premium_factors(self) -> pl.DataFrame:
        return self._frame("premium", _FACTORS["premium"], "factor_influence")

    @property
    def reserve_factors(self) -> pl.DataFrame:
        return self._frame("reserve", _FACTORS["reserve"], "factor_influence")

    @property
    def data_points(self) -> pl.DataFrame:
        return self._frame("premium", _POINTS["premium"])

    @property
    def reserve_points(self) -> pl.DataFrame:
        return self._frame("reserve", _POINTS["reserve"])

    @property
    def influence(self) -> pl.DataFrame:
        return pl.concat(self._frame(risk, "factor_influence") for risk in _FACTORS)

    def _frame(self, risk: str, name: str, *by_the_way: str) -> pl.DataFrame:
        """A table of one risk's points. Those that it makes `by_the_way` are kept too."""
        with self._lock, as_python_errors():
            if (risk, name) not in self._frames:
                names, only = [name, *by_the_way], {"study_points": f"risk = '{risk}'"}
                work_out(self._db, names, self._run_settings, keep=self._given, only=only)
                self._frames |= {(risk, each): pl.DataFrame(self._db.table(each).to_arrow_table()) for each in names}
            return self._frames[risk, name]

    def __repr__(self) -> str:
        return f"StudyResult(premium_factors={self.premium_factors!r}, reserve_factors={self.reserve_factors!r})"

    def _repr_html_(self) -> str:
        return self.premium_factors._repr_html_() + self.reserve_factors._repr_html_()


class WhatIfs:
    """One run's rows, held in memory for any number of what-ifs. The warehouse's file is not kept open."""

    def __init__(self, output: OutputFolder) -> None:
        self._bench = Workbench.of_warehouse(output)
        self._bench.require("factor_influence", "study_catastrophes")
        given = (tables_on(self._bench.db) - depending_on(["studies"])) | {"study_catastrophes"}
        made = to_work_out(["unusable_studies", *_FACTORS.values(), *_POINTS.values(), *_CHECKS], given)
        self._bench.hold({name for table in [*made, catalog()["study_catastrophes"]] for name in table.reads} & given)
        self._before_filters: dict[tuple[bool, int | None], dict[str, pa.Table]] = {}

    def study(self, name: str, changes: Mapping[str, Any]) -> StudyResult:
        """The changes are laid over the study's own settings, key by key."""
        settings, db = self._bench.settings, self._bench.fresh()
        study = _changed(settings, name, changes)
        basis = study.pooling, study.as_of_year
        known = self._before_filters.get(basis, {})
        for table, rows in known.items():
            db.register(table, rows)
        work_out_studies(
            db,
            ["unusable_studies", "scenario_points", "scenario_factors"],
            {name: study},
            settings,
            keep=known,
            only={"scenarios": "exhibit = 'study'"},
            read_again="catastrophes" in changes,
        )
        if unusable := db.execute("select setting, reason from unusable_studies").fetchall():
            raise InputError(Problem("study", f"{setting}: {reason}") for setting, reason in unusable)
        # Only the last is kept, since a whole industry's are large.
        self._before_filters = {basis: known or {table: db.table(table).to_arrow_table() for table in _BEFORE_FILTERS}}
        return StudyResult(db, settings.model_copy(update={"studies": {name: study}}))


def _changed(settings: Settings, name: str, changes: Mapping[str, Any]) -> Study:
    require_study(name, settings)
    try:
        return with_studies(settings, {name: changes}).studies[name]
    except InputError as error:
        raise InputError(
            Problem("study", each.cause.removeprefix(f"studies.{name}").lstrip(".: ")) for each in error.problems
        ) from None
