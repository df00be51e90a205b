"""Small Part 1 files whose answers need only a little arithmetic."""

import csv
from typing import NamedTuple

import pytest
from warehouses import DATA, tables_of

# Every filter off, so that a test turns on only the one it is about.
NO_FILTERS = {"minor_line_share": 0, "min_premium_years": 0, "size_filter": '"none"'}


class Row(NamedTuple):
    company: object
    accident_year: int
    incurred: object
    premium: object = 1000
    statement: int = 2010
    line: str = "B"
    pooling: object = 0


def write_part_1(path, rows):
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file)
        writer.writerow(["company_code", "statement_year", "line", "part", "accident_year", "3", "28", "34"])
        writer.writerows(
            [row.company, row.statement, row.line, 1, row.accident_year, row.premium, row.incurred, row.pooling]
            for row in rows
        )
    return path


def write_companies(path, rows, columns="company_code,company_name,group_code"):
    path.write_text("\n".join([columns, *(",".join(map(str, row)) for row in rows)]) + "\n", encoding="utf-8")
    return path


def study(name="baseline", **settings):
    return f"[studies.{name}]\n" + "".join(f"{key} = {value}\n" for key, value in settings.items())


def calibrated(folder, rows, *other_files, **settings):
    files = [write_part_1(folder / "part-1.csv", rows), *other_files]
    return tables_of(folder, files, study(**NO_FILTERS | settings))


def expected(name):
    with (DATA / "expected" / f"{name}.csv").open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def assert_same(records, rows):
    assert len(records) == len(rows)
    for record, row in zip(records, rows, strict=True):
        for name, value in row.items():
            assert record[name] == (value if name == "lob" else pytest.approx(float(value), abs=1e-6)), (row, name)
