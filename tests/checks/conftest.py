import csv
from itertools import count

import pytest
from warehouses import tables_of


@pytest.fixture
def findings_of(tmp_path):
    """The findings of one check on some files, each given by its name as a list of rows."""
    runs = count()

    def findings(check, settings="", **files):
        folder = tmp_path / f"filings-{next(runs)}"
        folder.mkdir()
        for name, rows in files.items():
            with (folder / f"{name}.csv").open("w", newline="", encoding="utf-8") as file:
                writer = csv.DictWriter(file, dict.fromkeys(key for row in rows for key in row))
                writer.writeheader()
                writer.writerows(rows)
        return tables_of(tmp_path, [folder], settings).records(f"from {check} order by all")

    return findings


@pytest.fixture(scope="session")
def row():
    """One row of a part table. Its cells go by the blank's column numbers."""

    def part_row(accident_year, cells, *, company="1", statement=2016, line="B", part=1):
        keys = {"company_code": company, "statement_year": statement, "line": line, "part": part}
        return keys | {"accident_year": accident_year} | cells

    return part_row
