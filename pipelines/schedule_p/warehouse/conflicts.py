"""Input that reads well file by file but cannot be used as a whole."""

import tempfile
from collections.abc import Sequence
from pathlib import Path

import duckdb

from schedule_p.engine.filings import Filings, ParsedFile
from schedule_p.engine.quoting import read_parquet
from schedule_p.engine.table_cache import TableCache
from schedule_p.errors import MOST_PROBLEMS_SHOWN, Problem
from schedule_p.readers.files.sources import Source
from schedule_p.readers.statements.reading import Reading
from schedule_p.settings import Settings
from schedule_p.warehouse.folder import OutputFolder

_SUBJECTS = {
    "conflicting_cells": """format('company {}, statement {}, line {}, Part {}, {}', company_code, statement_year, line,
        part, coalesce('accident year ' || accident_year, row_kind || ' row'))""",
    "conflicting_companies": "concat('company ', company_code, ', statement ' || statement_year)",
}


def conflicts_in(tables: TableCache) -> list[Problem]:
    """The same cell, or the same fact about a company, given twice with different values."""
    problems = []
    for table, subject in _SUBJECTS.items():
        query = f"""
            select {subject}, replace(column_name, 'col_', ''), given, other_given, count(*) over (),
                source_file, source_sheet, source_row, other_file, other_sheet, other_row
            from {table} limit {MOST_PROBLEMS_SHOWN - 1}"""
        rows = tables.expose(table).execute(query).fetchall()
        for what, column, given, other, _, file, sheet, row, other_file, other_sheet, other_row in rows:
            elsewhere = Problem(other_file, "", other_sheet, other_row).place
            cause = (
                f"{what} is {given.removesuffix('.0')} here but {other.removesuffix('.0')} in {elsewhere}; "
                'remove one, or put the correct file under a folder named "amended"'
            )
            problems.append(Problem(file, cause, sheet, row, column))
        if rows and (more := rows[0][4] - len(rows)):
            problems.append(Problem(rows[-1][5], f"and {more:,} more values disagree, in this file or others"))
    return problems


def unusable_studies(tables: TableCache, settings_file: Path | None) -> list[Problem]:
    rows = tables.expose("unusable_studies").execute("select study, setting, reason from unusable_studies").fetchall()
    return [Problem(str(settings_file), f"studies.{study}.{setting}: {reason}") for study, setting, reason in rows]


def find_conflicts(parsed: Sequence[tuple[Source, Path]]) -> list[Problem]:
    """The same for files that were read into these folders outside a run."""
    with tempfile.TemporaryDirectory() as temporary:
        files = [ParsedFile(source, folder, Reading("", 0, _statement_years(folder))) for source, folder in parsed]
        tables = TableCache(Filings(files), Settings(), OutputFolder(Path(temporary)))
        try:
            return conflicts_in(tables)
        finally:
            tables.close()


def _statement_years(folder: Path) -> list[int]:
    selects = [f"select statement_year from {read_parquet([file])}" for file in folder.glob("part_*.parquet")]
    with duckdb.connect() as db:
        return sorted({year for select in selects for (year,) in db.sql(select).distinct().fetchall()})
