"""Put a study in one file, with all that is needed to work its results out again."""

import json
import tempfile
from pathlib import Path
from typing import Any

import duckdb
import polars as pl

from schedule_p.engine.quoting import literal
from schedule_p.errors import InputError, Problem
from schedule_p.layout.saving import save_document
from schedule_p.report.factors import records, split_factors
from schedule_p.settings import Settings
from schedule_p.studies import archive
from schedule_p.studies.documents import study_document
from schedule_p.studies.factors import require_study
from schedule_p.tables.catalog import catalog
from schedule_p.tables.on_demand import depending_on, tables_on, to_work_out
from schedule_p.warehouse.workbench import STUDY_SECTIONS, Workbench

RESULTS = (
    "premium_risk_factors",
    "reserve_risk_factors",
    "data_points",
    "reserve_points",
    "filter_waterfall",
    "reserve_filter_waterfall",
    "factor_walk",
    "factor_influence",
    "safety_levels",
    "backtest_verdicts",
    "prf_by_percentile",
    "rrf_by_percentile",
    "prf_filter_sensitivity",
    "rrf_filter_sensitivity",
    "factor_charges",
    "charge_impact",
)
# These hold the rows of files that a study names. The files are not read again.
FROM_FILES = ("study_catastrophes",)
# Published, but part of the method, so they are worked out from the bundle's rows and not taken on trust.
_WORKED_OUT = ("statement_amounts", "suspect_years", "pool_members")
LICENCE_NOTICE = (
    "A bundle holds figures from the filings, company by company. They may be licensed: check that you may pass them "
    "on before you share it."
)
_README = """\
Study {study}, from run {run_id} of schedule-p {version}.

{notice}

study.html, study.xlsx   The factors, and how each was reached
*.csv                    The results, as in the warehouse's tables of the same names
inputs/*.csv             The rows that the results are worked out from
bundle.json              The settings, the versions, and the SHA-256 of each filing and of each file here

To work the results out again and compare them: schedule-p study verify FILE.zip
Amounts are in thousands of dollars. Text that a spreadsheet would take for a formula has a quote put before it.
"""


def export(bench: Workbench, study: str, target: Path) -> str:
    """Write the bundle, and give its SHA-256."""
    db = bench.db
    require_study(study, bench.settings)
    bench.require(*RESULTS)
    if target.exists() and not archive.is_bundle(target):
        raise InputError(Problem(str(target), "exists and is not a bundle, so it is kept; give another name"))
    inputs = {name: _rows(db, name, study) for name in _inputs(db)}
    [run] = records(db, "from runs order by run_id desc limit 1")
    members = {f"{name}.csv": _as_csv(_rows(db, name, study)) for name in RESULTS}
    members |= {archive.input_member(name): _as_csv(rows) for name, rows in inputs.items()}
    members["README.txt"] = _README.format(study=study, notice=LICENCE_NOTICE, **run).encode()
    with tempfile.TemporaryDirectory() as folder:
        files = save_document(study_document(bench, study), Path(folder), "study")
        members |= {file.name: file.read_bytes() for file in files}
    manifest = archive.Manifest(
        bundle_format=archive.BUNDLE_FORMAT,
        study=study,
        run_id=run["run_id"],
        finished_at=run["finished_at"].isoformat(),
        version=run["version"],
        code_digest=run["code_digest"],
        libraries=json.loads(run["libraries"]),
        settings=_settings_of(bench.settings, study),
        sources=records(db, "select path, sha256, layout, row_count, is_public from source_files order by path"),
        inputs={name: dict(zip(rows.columns, map(str, rows.types), strict=True)) for name, rows in inputs.items()},
        results=list(RESULTS),
        split_lobs=sorted(lob for _, lob in split_factors(db)),
        checksums={name: archive.sha256(content) for name, content in members.items()},
    )
    archive.write_bundle(target, manifest, members)
    return archive.file_sha256(target)


def _inputs(db: duckdb.DuckDBPyConnection) -> list[str]:
    """The tables nearest the results that no study's settings change."""
    given = (tables_on(db) - depending_on(["studies"]) - set(_WORKED_OUT)) | set(FROM_FILES)
    return sorted({name for table in to_work_out(RESULTS, given) for name in table.reads} & given)


def _rows(db: duckdb.DuckDBPyConnection, table: str, study: str) -> duckdb.DuckDBPyRelation:
    if "study" in catalog()[table].grain:
        return db.sql(f"from {table} where study = {literal(study)}")
    return db.sql(f"from {table} order by all")


def _as_csv(rows: duckdb.DuckDBPyRelation) -> bytes:
    """A list is written as DuckDB writes it, which reads back the same."""
    columns = [
        f'"{name}"::varchar as "{name}"' if kind.id in ("list", "struct") else f'"{name}"'
        for name, kind in zip(rows.columns, rows.types, strict=True)
    ]
    return archive.as_csv(pl.DataFrame(rows.select(", ".join(columns)).to_arrow_table()))


def _settings_of(settings: Settings, study: str) -> dict[str, Any]:
    chosen = settings.model_dump(mode="json", include=set(STUDY_SECTIONS))
    return chosen | {"studies": {study: chosen["studies"][study]}}
