"""`schedule-p check`: say what each file is read as and what is wrong with it. Nothing is published."""

import argparse
import tempfile
from pathlib import Path

from schedule_p.errors import InputError, Problem
from schedule_p.readers.files.sources import Source, find_sources
from schedule_p.readers.statements.completeness import find_missing_columns
from schedule_p.readers.statements.ingest import read_source
from schedule_p.readers.statements.reading import Reading
from schedule_p.settings.file import load_settings
from schedule_p.terminal import printable
from schedule_p.warehouse.conflicts import find_conflicts

_LAYOUTS = {
    "cas": "CAS database",
    "part_table": "part table",
    "printed_page": "printed pages",
    "companies": "companies",
}


def main(args: argparse.Namespace) -> int:
    settings = load_settings(args.config)
    found = find_sources(args.paths)
    for name, reason in found.ignored:
        _say(f"{name}: passed over ({reason})")
    problems: list[Problem] = []
    parsed: list[tuple[Source, Path, Reading]] = []
    with tempfile.TemporaryDirectory(prefix="schedule-p-") as scratch:
        for index, source in enumerate(found.sources):
            folder = Path(scratch, str(index))
            folder.mkdir()
            try:
                reading = read_source(source, settings, folder)
            except InputError as error:
                _say(f"{source.name}: cannot be read")
                problems += error.problems
                continue
            parsed.append((source, folder, reading))
            _say(f"{source.name}: {_described(source, reading)}", *(f"  note: {note}" for note in reading.notes))
        # A column that seems missing may be in a file that could not be read.
        problems = problems or find_missing_columns(parsed)
        if parsed:
            problems += find_conflicts([(source, folder) for source, folder, _ in parsed])
    if problems:
        raise InputError(problems)
    if not (count := sum(reading.row_count > 0 for *_, reading in parsed)):
        raise InputError(Problem(str(path), "holds no data files") for path in args.paths)
    _say(f"{_counted(count, 'file')} read, no problems.")
    return 0


def _described(source: Source, reading: Reading) -> str:
    if not reading.row_count:
        return "not data"
    facts = [" and ".join(_LAYOUTS[name] for name in reading.layout.split("+")), _counted(reading.row_count, "row")]
    if years := reading.statement_years:
        facts.append(f"statement {years[0]}" if len(years) == 1 else f"statements {years[0]} to {years[-1]}")
    return ", ".join(facts + ["amended"] * source.amended)


def _counted(count: int, thing: str) -> str:
    return f"{count:,} {thing}{'' if count == 1 else 's'}"


def _say(*lines: str) -> None:
    print(printable("\n".join(lines)), flush=True)
