import csv
from itertools import count

import numpy as np
import pytest
from warehouses import tables_of

from schedule_p.tails import Triangles


@pytest.fixture
def tables_from(tmp_path):
    """Tables from {(company, statement_year, part): {accident_year: amounts by age}}, all in workers' compensation."""
    numbers = count()

    def build(parts, settings="", combined=()):
        folder = tmp_path / str(next(numbers))
        (folder / "input").mkdir(parents=True)
        with (folder / "input" / "parts.csv").open("w", newline="") as file:
            writer = csv.writer(file)
            writer.writerow(["company_code", "statement_year", "line", "part", "accident_year", *range(1, 11)])
            for (company, year, part), rows in parts.items():
                for accident_year, amounts in rows.items():
                    writer.writerow([company, year, "D", part, accident_year, *[None] * (10 - len(amounts)), *amounts])
        if combined:
            rows = "".join(f"{company},Group {company},0,true\n" for company in combined)
            (folder / "input" / "companies.csv").write_text(f"company_code,company_name,group_code,combined\n{rows}")
        return tables_of(folder, [folder / "input"], settings)

    return build


@pytest.fixture(scope="session")
def company_squares(public_tables):
    """The public data's companies and lines, and their cells [company and line, accident year from 1988, age]."""
    keys = public_tables.rows("select distinct company_code, line from company_triangles order by all")
    cells = public_tables.cursor(
        """select dense_rank() over (order by company_code, line) - 1 as key, accident_year - 1988 as year,
        age_months // 12 - 1 as age, paid, reported, incurred from company_triangles"""
    ).fetchnumpy()
    squares = np.full((3, len(keys), 20, 10), np.nan)
    for square, name in zip(squares, ("paid", "reported", "incurred"), strict=True):
        square[cells["key"], cells["year"], cells["age"]] = np.ma.filled(cells[name], np.nan)
    return keys, Triangles(*squares)
