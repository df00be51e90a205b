"""Write docs/tables.md from the comments of a published database: `python -m schedule_p.commands.reference`."""

import sys
import tempfile
from pathlib import Path

from schedule_p.commands.run import build
from schedule_p.engine.sql_files import column_meaning
from schedule_p.warehouse.connection import open_published
from schedule_p.warehouse.database import all_published
from schedule_p.warehouse.folder import OutputFolder
from schedule_p.warehouse.plan import Request

_MAIN_TABLES = {
    "premium_risk_factors": "Each study's premium risk factors, with their intervals",
    "reserve_risk_factors": "Each study's reserve risk factors, with their intervals",
    "data_points": "The loss ratios behind a premium risk factor, and the filter that removed each of the others",
    "reserve_points": "The same for a reserve risk factor",
    "company_charges": "Each company's RBC charges for reserve and premium risk",
    "charge_impact": "How those charges move under a study's factors",
    "company_factors": "Risk factors fitted to each company",
    "industry_triangles": "The industry's paid, reported and incurred triangles",
    "company_triangles": "Each company's triangles",
    "benchmark_tails": "The industry's factor to ultimate from each age",
    "reserve_estimates": "Each company's estimated unpaid losses and their range, beside its carried reserve",
    "data_findings": "What the checks found in the filings",
}
# In the page's order. A subject that is not listed here follows them.
_SUBJECTS = {
    "calibration": "Studies, their data points and their risk factors",
    "exhibits": "How the factors vary by year, size and filter, and their back-tests",
    "capital": "The RBC formula's inputs, each company's charges and a study's impact",
    "fitted": "Factors fitted to each company, and their back-test",
    "triangles": "Company and industry triangles, and link ratios",
    "tails": "Tail factors by each method, the benchmarks and their back-test",
    "reserves": "Reserve estimates, their ranges and their back-test",
    "filings": "The statements as they were read, and their files",
    "checks": "The findings of the data checks",
    "history": "The results and files of earlier runs",
}
_OPENING = """# Tables

Every table of `schedule_p.duckdb` is also in `parquet/<table>.parquet`. Amounts are in thousands of dollars, net of
reinsurance. A `line` is a line of Schedule P, such as H1, and a `lob` is an RBC line of business, such as H. Names that
start with `prf_` are of premium risk factors, and with `rrf_`, of reserve risk factors.

[Columns](#columns) describes each column. `make docs` writes this page from the database's own comments.
"""


def reference(output: OutputFolder) -> str:
    with open_published(output) as db:
        comments = dict(db.execute("select table_name, comment from duckdb_tables()").fetchall())
        columns = db.execute("""
            select table_name, column_name, lower(data_type), comment from duckdb_columns()
            where not internal order by table_name, column_index""").fetchall()
    subjects = _tables_by_subject()
    lines = [_OPENING, "## Start here\n", "| Table | Holds |", "|---|---|"]
    lines += [f"| [`{name}`](#{name}) | {holds} |" for name, holds in _MAIN_TABLES.items()]
    lines += ["\nThese and all the others follow, by subject.\n", "| Subject | Tables | Holds |", "|---|--:|---|"]
    lines += [
        f"| [`{name}`](#{name}) | {len(tables)} | {_SUBJECTS.get(name, '')} |" for name, tables in subjects.items()
    ]
    lines.append("")
    for subject, tables in subjects.items():
        lines.append(f"## {subject.capitalize()}\n")
        for name in tables:
            names = ", ".join(f"`{column}`" for table, column, _, _ in columns if table == name)
            lines.append(f"### {name}\n\n{comments[name]}\n\n{names}\n")
    return "\n".join([*lines, *_column_meanings(columns)]) + "\n"


def _tables_by_subject() -> dict[str, list[str]]:
    """Each subject's main tables come first, and then the rest by name."""
    subject_of = {table.name: table.subject for table in all_published()}
    subjects: dict[str, list[str]] = {subject: [] for subject in _SUBJECTS}
    for name in dict.fromkeys([*_MAIN_TABLES, *sorted(subject_of)]):
        subjects.setdefault(subject_of[name], []).append(name)
    return subjects


def _column_meanings(columns: list[tuple[str, str, str, str]]) -> list[str]:
    """A column is described once, unless a table gives it a meaning of its own."""
    lines = ["## Columns\n", "| Column | Type | Meaning |", "|---|---|---|"]
    for name, meaning in sorted({(column, comment) for _, column, _, comment in columns}):
        uses = [(table, kind) for table, column, kind, comment in columns if (column, comment) == (name, meaning)]
        kinds = " or ".join(sorted({kind for _, kind in uses}))
        where = "" if meaning == column_meaning("", name) else f" in {', '.join(table for table, _ in uses)}"
        lines.append(f"| `{name}`{where} | {kinds} | {meaning} |")
    return lines


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        build(Request(public=True, output=Path(folder)))
        Path(sys.argv[1]).write_text(reference(OutputFolder(Path(folder))), encoding="utf-8")
