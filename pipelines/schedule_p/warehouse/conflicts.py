"""Input that reads well file by file but cannot be used as a whole."""

from pathlib import Path

import duckdb

from schedule_p.errors import MOST_PROBLEMS_SHOWN, Problem

# A row in any of these tables stops the run.
BETWEEN_FILES = ("conflicting_cells", "conflicting_companies")
TABLES = (*BETWEEN_FILES, "unusable_studies")

_SUBJECTS = {
    "conflicting_cells": """format('company {}, statement {}, line {}, Part {}, {}', company_code, statement_year, line,
        part, coalesce('accident year ' || accident_year, row_kind || ' row'))""",
    "conflicting_companies": "concat('company ', company_code, ', statement ' || statement_year)",
}
# Up to this many values in two files are slips, and each is named. More have one cause.
_MOST_SLIPS = 3
_ADVICE = 'remove one, or put the correct file under a folder named "amended"'
_ONE_FILE_ADVICE = "if these are the pages of two companies, give each its own heading with its code"


def problems_in(db: duckdb.DuckDBPyConnection, table: str, settings_file: Path | None = None) -> list[Problem]:
    if table in BETWEEN_FILES:
        return _conflicts(db, table)
    rows = db.execute("select study, setting, reason from unusable_studies").fetchall()
    file = str(settings_file or "settings")
    return [Problem(file, f"studies.{study}.{setting}: {reason}") for study, setting, reason in rows]


def _conflicts(db: duckdb.DuckDBPyConnection, table: str) -> list[Problem]:
    """The same cell, or the same fact about a company, given twice with different values."""
    rows = db.execute(f"""
        select {_SUBJECTS[table]} as what, replace(column_name, 'col_', ''), given, other_given,
            count(*) over same_files as disagreeing, count(distinct company_code) over same_files,
            source_file, source_sheet, source_row, other_file, other_sheet, other_row
        from {table}
        window same_files as (partition by least(source_file, other_file), greatest(source_file, other_file))
        qualify disagreeing <= {_MOST_SLIPS} or row_number() over (same_files order by what, column_name) = 1
        order by source_file, what, column_name limit {20 * MOST_PROBLEMS_SHOWN}""").fetchall()
    problems = []
    for what, column, given, other, count, companies, file, sheet, row, other_file, other_sheet, other_row in rows:
        elsewhere = Problem(other_file, "", other_sheet, other_row).place
        cause = f"{what} is {given.removesuffix('.0')} here but {other.removesuffix('.0')} in {elsewhere}"
        advice = _ADVICE
        if count > _MOST_SLIPS:
            cause += (
                f", and {count - 1:,} more values of {'that company' if companies == 1 else 'these files'} disagree"
            )
            if table == "conflicting_cells" and companies == 1:
                advice = f"{_ONE_FILE_ADVICE}; otherwise {_ADVICE}"
        problems.append(Problem(file, f"{cause}; {advice}", sheet, row, column))
    return problems
