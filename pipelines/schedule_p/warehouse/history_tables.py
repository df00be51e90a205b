"""The history of runs as tables of the published database."""

import json
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import asdict
from datetime import UTC, datetime
from pathlib import Path

import duckdb

import schedule_p
from schedule_p.engine.quoting import literal, read_parquet
from schedule_p.engine.table import Table
from schedule_p.engine.versions import code_digest, library_versions
from schedule_p.errors import RunError
from schedule_p.warehouse.connection import open_read_only
from schedule_p.warehouse.folder import MANIFEST, PARQUET, OutputFolder
from schedule_p.warehouse.history import FORMAT_VERSION, Record, Rows, recorded_ids, recorded_run
from schedule_p.warehouse.plan import Plan

HISTORY_TABLES = (
    Table("runs", "history", "Every run that was published to this warehouse.", ("run_id",), published=True),
    Table("run_sources", "history", "The files that each run read.", ("run_id", "path"), published=True),
    Table("run_factors", "history", "Each run's premium risk factors.", ("run_id", "study", "lob"), published=True),
    Table(
        "run_reserve_factors", "history", "Each run's reserve risk factors.", ("run_id", "study", "lob"), published=True
    ),
    Table(
        "run_tails",
        "history",
        "Each run's benchmark tails at the last age, as of its latest statement.",
        ("run_id", "line", "measure"),
        published=True,
    ),
)
_COLUMNS = {
    "runs": "finished_at timestamp, version varchar, format_version integer, settings varchar, libraries varchar, "
    "code_digest varchar, subjects varchar[]",
    "run_sources": "path varchar, sha256 varchar, layout varchar, row_count bigint, amended boolean, is_public boolean",
    "run_factors": "study varchar, lob varchar, loss_basis varchar, points bigint, prf double, risk_charge double, "
    "prf_low double, prf_high double, expense_load double",
    "run_reserve_factors": "study varchar, lob varchar, points bigint, rrf double, rrf_low double, rrf_high double",
    "run_tails": "as_of_year integer, line varchar, measure varchar, age_months integer, tail double, "
    "tail_low double, tail_high double",
}
_HEADLINE_TAILS = """benchmark_tails
    qualify row_number() over (partition by line, measure order by as_of_year desc, age_months desc) = 1"""
# What `diff` needs to say why a result moved.
_EVIDENCE = {
    "data_points": "from data_points",
    "reserve_points": """select study, entity, lob, reserve_year, statement_year, runoff_ratio, excluded_by
        from reserve_points""",
    "industry_triangles": """from industry_triangles where measure in ('paid', 'reported', 'incurred')
        qualify as_of_year = max(as_of_year) over (partition by line)""",
}
RECORDED_TABLES = ("source_files", "premium_risk_factors", "reserve_risk_factors", "benchmark_tails", *_EVIDENCE)


def write_record(run_id: int, plan: Plan, db: duckdb.DuckDBPyConnection, folder: Path) -> Record:
    """Write what the history keeps of this run. The connection sees those of RECORDED_TABLES that the run built."""
    built = {name for (name,) in db.execute("show tables").fetchall()}

    def rows(table: str, source: str) -> Rows:
        query = f"select {', '.join(_shape(table))} from {source} order by all"
        return db.sql(query).to_arrow_table().to_pylist()

    record = Record(
        run_id=run_id,
        finished_at=datetime.now(UTC).isoformat(timespec="seconds"),
        version=schedule_p.__version__,
        format_version=FORMAT_VERSION,
        fingerprint=plan.fingerprint,
        code_digest=code_digest(),
        libraries=library_versions(),
        settings=plan.recorded_settings,
        sources=rows("run_sources", "source_files"),
        factors=rows("run_factors", "premium_risk_factors"),
        tails=rows("run_tails", _HEADLINE_TAILS) if "benchmark_tails" in built else [],
        reserve_factors=rows("run_reserve_factors", "reserve_risk_factors"),
        subjects=plan.subjects,
    )
    folder.mkdir()
    record.write(folder / MANIFEST)
    for name, query in _EVIDENCE.items():
        if name in built:
            db.execute(f"copy ({query}) to {literal(folder / f'{name}.parquet')} (compression zstd)")
    return record


def expose_history(db: duckdb.DuckDBPyConnection, output: OutputFolder, this_run: Record) -> None:
    """Create each history table. A run whose record was deleted keeps the rows that the last database has for it."""
    records = [*(recorded_run(output, run_id) for run_id in recorded_ids(output)), this_run]
    create_history_tables(db, records)
    if len(records) == this_run.run_id:
        return
    known = ", ".join(str(record.run_id) for record in records)
    for table in HISTORY_TABLES:
        if (rows := _rows_of_other_runs(output, table.name, known)) is not None:
            db.register("older", rows)
            db.execute(f"insert into {table.name} by name from older")


def _rows_of_other_runs(output: OutputFolder, table: str, known: str) -> object | None:
    """From the published Parquet file if the database is damaged. An earlier release may have had no such table."""
    where = f"where run_id not in ({known})"
    with suppress(RunError, duckdb.Error), open_read_only(output.database) as last:
        return last.sql(f"from {table} {where}").to_arrow_table()
    with suppress(duckdb.Error), duckdb.connect() as db:
        return db.sql(f"from {read_parquet([output.root / PARQUET / f'{table}.parquet'])} {where}").to_arrow_table()
    return None


def create_history_tables(db: duckdb.DuckDBPyConnection, records: Sequence[Record]) -> None:
    for table in HISTORY_TABLES:
        rows = [{"run_id": record.run_id} | row for record in records for row in _rows(record, table.name)]
        shape = json.dumps([{"run_id": "integer"} | _shape(table.name)])
        select = f"select unnest(from_json(?, {literal(shape)}), max_depth := 2)"
        db.execute(f"create or replace temp table {table.name} as {select}", [json.dumps(rows)])


def _rows(record: Record, table: str) -> Rows:
    if table != "runs":
        return list(getattr(record, table.removeprefix("run_")) or [])
    return [asdict(record) | {"settings": json.dumps(record.settings), "libraries": json.dumps(record.libraries)}]


def _shape(table: str) -> dict[str, str]:
    return dict(column.split() for column in _COLUMNS[table].split(", "))
