import csv
import io
import itertools

import polars as pl
import pytest
import xlsxwriter
from warehouses import SAMPLE

from schedule_p.errors import InputError
from schedule_p.readers.files.sources import find_sources
from schedule_p.readers.statements.ingest import read_source
from schedule_p.settings.file import load_settings


class Result:
    def __init__(self, reading, folder):
        self.reading = reading
        self.notes = "\n".join(reading.notes)
        self.tables = {path.stem: pl.read_parquet(path) for path in folder.iterdir()}

    def __getitem__(self, table):
        return self.tables[table]

    @property
    def cells(self):
        """What was read, without where it was read from."""
        tables = {name: rows.drop("source_sheet", "source_row") for name, rows in self.tables.items()}
        return {name: rows.sort(rows.columns).rows() for name, rows in tables.items()}


class Files:
    """Saves content as people do, and reads it."""

    def __init__(self, folder):
        self.folder, self._count = folder, itertools.count()

    def read(self, content, name="filing.csv", settings=""):
        folder = self.folder / str(next(self._count))
        (folder / "read").mkdir(parents=True)
        (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
        (folder / "settings.toml").write_text(settings, encoding="utf-8")
        [source] = find_sources([folder / name]).sources
        reading = read_source(source, load_settings(folder / "settings.toml"), folder / "read")
        return Result(reading, folder / "read")

    def problems(self, content, name="filing.csv", settings=""):
        with pytest.raises(InputError) as caught:
            self.read(content, name, settings)
        return caught.value.problems

    def refusal(self, content, name="filing.csv", settings=""):
        return "\n".join(map(str, self.problems(content, name, settings)))

    @staticmethod
    def text(rows, separator=",", **options):
        output = io.StringIO()
        csv.writer(output, delimiter=separator, **{"lineterminator": "\n"} | options).writerows(rows)
        return output.getvalue()

    @staticmethod
    def workbook(sheets, as_text=False):
        """Cells are typed as Excel types what is pasted into it."""
        output = io.BytesIO()
        with xlsxwriter.Workbook(output, {"in_memory": True}) as book:
            percent = book.add_format({"num_format": "0.0%"})
            for name, rows in sheets.items():
                sheet = book.add_worksheet(name)
                for row, cells in enumerate(rows):
                    for column, cell in enumerate(cells):
                        try:
                            number = float("text" if as_text else cell.replace(",", "").removesuffix("%"))
                        except ValueError:
                            sheet.write(row, column, cell)
                        else:
                            sheet.write(row, column, *((number / 100, percent) if "%" in cell else (number,)))
        return output.getvalue()


@pytest.fixture
def files(tmp_path):
    return Files(tmp_path)


@pytest.fixture(scope="session")
def sample_rows():
    """The header and the rows of the first two companies, in one of the sample's files."""

    def rows_of(name):
        rows = csv.reader((SAMPLE / name).read_text(encoding="utf-8").splitlines())
        return [row for row in rows if row[0] in ("company_code", "90000", "90001")]

    return rows_of
