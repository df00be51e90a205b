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

_SUBJECTS = ("calibration", "exhibits", "triangles", "tails", "reserves", "capital", "filings", "checks", "history")
_OPENING = """# Tables

Every table of `schedule_p.duckdb`, each also in `parquet/<table>.parquet`. Amounts are in thousands of dollars, net of
reinsurance. Columns are described under [Columns](#columns): once, unless a table gives one a meaning of its own.

`make docs` writes this page from the database's own comments, which come from the SQL files and `sql/**/fields.toml`.
"""


def reference(output: OutputFolder) -> str:
    with open_published(output) as db:
        comments = dict(db.execute("select table_name, comment from duckdb_tables()").fetchall())
        columns = db.execute("""
            select table_name, column_name, lower(data_type), comment from duckdb_columns()
            where not internal order by table_name, column_index""").fetchall()
    subjects = dict.fromkeys([*_SUBJECTS, *(table.subject for table in all_published())])
    lines = [_OPENING]
    for subject in subjects:
        lines.append(f"## {subject.capitalize()}\n")
        for name in sorted(table.name for table in all_published() if table.subject == subject):
            names = ", ".join(f"`{column}`" for table, column, _, _ in columns if table == name)
            lines.append(f"### {name}\n\n{comments[name]}\n\n{names}\n")
    lines += ["## Columns\n", "| Column | Type | Meaning |", "|---|---|---|"]
    for name, meaning in sorted({(column, comment) for _, column, _, comment in columns}):
        uses = [(table, kind) for table, column, kind, comment in columns if (column, comment) == (name, meaning)]
        kinds = " or ".join(sorted({kind for _, kind in uses}))
        where = "" if meaning == column_meaning("", name) else f" in {', '.join(table for table, _ in uses)}"
        lines.append(f"| `{name}`{where} | {kinds} | {meaning} |")
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        build(Request(public=True, output=Path(folder)))
        Path(sys.argv[1]).write_text(reference(OutputFolder(Path(folder))), encoding="utf-8")
