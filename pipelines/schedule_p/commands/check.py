"""`schedule-p check`: say what each file is read as and what is wrong with it. Nothing is published."""

import argparse
import tempfile
from contextlib import closing
from pathlib import Path

from schedule_p.engine.batch import TablesOnDemand
from schedule_p.engine.cache import Cache
from schedule_p.engine.filings import filed_tables
from schedule_p.engine.parsing import ParsedFile, parse_each
from schedule_p.engine.workspace import Workspace
from schedule_p.errors import InputError, Problem
from schedule_p.readers.files.sources import Source, find_sources
from schedule_p.readers.statements.reading import Reading
from schedule_p.readers.statements.tables.completeness import find_missing_columns
from schedule_p.settings import Settings
from schedule_p.settings.file import load_settings
from schedule_p.tables.catalog import catalog
from schedule_p.terminal import printable
from schedule_p.warehouse import conflicts

_LAYOUTS = {
    "cas": "CAS database",
    "part_table": "part table",
    "printed_page": "printed pages",
    "five_year_page": "five-year page",
    "companies": "companies",
}
# The one data check that is about what was read, and not about what was filed.
_MISSING_PARTS = "lines_have_every_part"


def main(args: argparse.Namespace) -> int:
    settings = load_settings(args.config)
    found = find_sources(args.paths)
    for name, reason in found.ignored:
        _say(f"{name}: passed over ({reason})")
    problems: list[Problem] = []
    files: list[ParsedFile] = []
    with tempfile.TemporaryDirectory(prefix="schedule-p-") as folder:
        cache = Cache(Path(folder, "cache"), Path(folder, "scratch"))
        for source, result in zip(found.sources, parse_each(found.sources, settings, cache), strict=True):
            if isinstance(result, ParsedFile):
                files.append(result)
                notes = (f"  note: {note}" for note in result.reading.notes)
                _say(f"{source.name}: {_described(source, result.reading)}", *notes)
            else:
                _say(f"{source.name}: cannot be read")
                problems += result
        # A column that seems missing may be in a file that could not be read.
        problems = problems or find_missing_columns((file.source, file.folder, file.reading) for file in files)
        between_files, warnings = _across_files(files, settings, cache) if files else ([], [])
    problems += between_files
    if problems:
        raise InputError(problems)
    if not (count := sum(file.reading.row_count > 0 for file in files)):
        raise InputError(Problem(str(path), "holds no data files") for path in args.paths)
    outcome = f"with {_counted(len(warnings), 'warning')}" if warnings else "no problems"
    _say(*(f"warning: {warning}" for warning in warnings), f"{_counted(count, 'file')} read, {outcome}.")
    return 0


def _across_files(files: list[ParsedFile], settings: Settings, cache: Cache) -> tuple[list[Problem], list[str]]:
    """The conflicts, and a warning for each statement that lacks parts."""
    with closing(Workspace(cache, settings.resources)) as workspace:
        tables = TablesOnDemand(catalog(), filed_tables(files), settings, workspace)
        with tables.connect(*conflicts.BETWEEN_FILES, _MISSING_PARTS) as db:
            problems = [problem for name in conflicts.BETWEEN_FILES for problem in conflicts.problems_in(db, name)]
            found = db.execute(f"select source_file || ': ' || message from {_MISSING_PARTS} order by all").fetchall()
    return problems, [warning for (warning,) in found]


def _described(source: Source, reading: Reading) -> str:
    if not reading.row_count:
        return "not data"
    facts = [" and ".join(_LAYOUTS[name] for name in reading.layout.split("+")), _counted(reading.row_count, "row")]
    if years := reading.statement_years:
        facts.append(f"statement {years[0]}" if len(years) == 1 else f"statements {years[0]} to {years[-1]}")
    if source.amended:
        facts.append("amended")
    return ", ".join(facts)


def _counted(count: int, thing: str) -> str:
    return f"{count:,} {thing}{'' if count == 1 else 's'}"


def _say(*lines: str) -> None:
    print(printable("\n".join(lines)), flush=True)
