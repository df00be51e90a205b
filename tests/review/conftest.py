import csv
import json
from dataclasses import dataclass
from itertools import count
from pathlib import Path

import openpyxl
import pytest

from schedule_p.cli import main


@dataclass
class Outcome:
    status: int
    out: str
    err: str
    folder: Path

    @property
    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out)

    @property
    def text(self):
        return " ".join(self.out.split())

    def file(self, suffix):
        assert self.status == 0, self.err
        [path] = (self.folder / "reviews").glob(f"*{suffix}")
        return path

    def sheet(self, name, segment=None):
        """A sheet of the workbook as {first cell: {heading: value}}. A grouped heading reads "Group: Heading"."""
        self.workbook = getattr(self, "workbook", None) or openpyxl.load_workbook(self.file(".xlsx"), data_only=True)
        sheet = self.workbook[name]
        groups = {
            (cells.min_row, column): sheet.cell(cells.min_row, cells.min_col).value
            for cells in sheet.merged_cells.ranges
            if cells.min_col > 1  # The others are titles and notes.
            for column in range(cells.min_col, cells.max_col + 1)
        }
        rows = list(sheet.iter_rows(values_only=True))
        top = next(
            index for index, row in enumerate(rows) if row[0] in ("Segment", "Accident year", "Method", "Average")
        )
        groups |= {(top, column): group for column, group in enumerate(rows[top - 1], 1) if group}
        headings = [
            ": ".join(filter(None, [groups.get((top, column)), heading]))
            for column, heading in enumerate(rows[top], 1)
            if heading is not None
        ]
        body = [row for row in rows[top + 1 :] if segment in (None, row[0]) and any(c is not None for c in row[1:])]
        key = 0 if segment is None else 1
        return {row[key]: dict(zip(headings[key + 1 :], row[key + 1 :], strict=False)) for row in body}

    def by_year(self, name, heading, segment=None):
        return [row[heading] for year, row in self.sheet(name, segment).items() if isinstance(year, int)]

    def factors(self, measure, row, segment=None):
        """A row of link ratios, then its tail."""
        return list(self.sheet(f"{measure} link ratios", segment)[row].values())


@pytest.fixture
def review(tmp_path, capsys, monkeypatch):
    """The command, each time with a new output folder, which holds a warehouse only if one is given."""
    monkeypatch.chdir(tmp_path)
    numbers = count()

    def run(*arguments, settings=None, warehouse=None):
        folder = tmp_path / f"output-{next(numbers)}"
        if warehouse:
            folder.mkdir()
            (folder / "schedule_p.duckdb").symlink_to((warehouse / "schedule_p.duckdb").resolve())
        if settings is not None:
            (tmp_path / "selections.toml").write_text(settings, encoding="utf-8")
            arguments = (*arguments, "--config", "selections.toml")
        status = main(["review", *map(str, arguments), "--output", str(folder)])
        return Outcome(status, *capsys.readouterr(), folder)

    return run


@pytest.fixture
def long_file(tmp_path):
    """A long file from {segment: {measure: rows by accident year, "premium": amounts}}."""

    def write(segments, first_year, name="book.csv"):
        with (tmp_path / name).open("w", newline="", encoding="utf-8") as file:
            writer = csv.writer(file)
            writer.writerow(["segment", "measure", "accident_year", "age_months", "amount"])
            for segment, measures in segments.items():
                for measure, rows in measures.items():
                    for year, row in enumerate(rows, first_year):
                        cells = [(None, row)] if measure == "premium" else zip(count(12, 12), row)
                        writer.writerows([segment, measure, year, age, amount] for age, amount in cells)
        return tmp_path / name

    return write
