"""Warehouses that strain the report, and its two files read back into rows."""

import re
import shutil
import xml.etree.ElementTree as ET
from functools import cache
from typing import NamedTuple

import openpyxl
import pytest
import shared_cache
from filelock import FileLock
from part_1_rows import Row, write_part_1
from statements import write_statements
from warehouses import SAMPLE, publish

AWKWARD_SETTINGS = """
[studies.baseline]
size_thresholds = { D = 1e12 }
loss_basis = "loss_dcc"
expense_load = { B = 0.08 }
exclude = [{ lob = "H", accident_year = 2003, reason = "<script>alert(1)</script>" }]
[studies."<b>A&B</b>"]
percentile = 0.9
[studies."=1+1"]
pooling = false
"""


def built_once(build):
    """A fixture of the warehouse that `build` publishes in a folder, shared by all workers."""

    @pytest.fixture(scope="session", name=build.__name__)
    def fixture(tmp_path_factory):
        folder = shared_cache.shared_folder(tmp_path_factory) / build.__name__
        with FileLock(folder.with_suffix(".lock")):
            if not folder.exists():
                folder.mkdir()
                build(folder)
        return folder / "warehouse"

    return fixture


@built_once
def awkward_warehouse(folder):
    """The sample with no points in D, a load on B, and names that look like markup and formulas."""
    files = shutil.copytree(SAMPLE, folder / "filings")
    companies = (files / "companies.csv").read_text(encoding="utf-8")
    for number, name in enumerate(["<b>A&B</b>", "=1+1", "<r>A&B</r>"]):
        companies = companies.replace(f"Sample Insurer 0-{number}", name)
    (files / "companies.csv").write_text(companies, encoding="utf-8")
    (files / "2010-part-1.csv").rename(files / "=1+1 <b>A&B.csv")
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(files)
        publish(
            folder / "warehouse",
            *sorted(path.relative_to(files) for path in files.iterdir()),
            settings=AWKWARD_SETTINGS,
        )


@built_once
def all_lines_warehouse(folder):
    write_statements(folder / "filings", 150, range(2009, 2011))
    publish(folder / "warehouse", folder / "filings")


@built_once
def bare_warehouse(folder):
    """One row of Part 1, which the filters remove: nearly every table is empty."""
    publish(folder / "warehouse", write_part_1(folder / "part-1.csv", [Row(1, 2010, 700)]))


class Shown(NamedTuple):
    """An exhibit of the page. A row maps "Group: Heading" to a cell's text, without its symbols."""

    title: str
    subject: str
    rows: list
    text: str
    element: ET.Element


def text_of(element):
    return " ".join("".join(element.itertext()).split())


def headings(groups, names):
    return [f"{group}: {name}" if group else name for group, name in zip(groups, names, strict=True)]


def shown(article):
    number, title = article.find("h3/b").text, article.find("h3/b").tail.strip()
    names = [text_of(cell) for cell in article.findall(".//th[@scope]")]
    groups = [text_of(cell) for cell in article.findall(".//th[@colspan]") for _ in range(int(cell.get("colspan")))]
    keys = headings(groups or [""] * len(names), names)
    rows = [dict(zip(keys, (cell.text for cell in row), strict=True)) for row in article.findall(".//tbody/tr")]
    return Shown(title, article.findtext("h3/span") or number.split(".")[0], rows, text_of(article), article)


class Page:
    def __init__(self, warehouse):
        self.html = (warehouse / "report.html").read_text(encoding="utf-8")
        # The main part is also well-formed XML, so text that was not escaped fails here.
        main = ET.fromstring(re.search("<main>.*</main>", self.html, re.DOTALL)[0])
        self.sections = {section.find("h2/b").text: text_of(section) for section in main}
        self.exhibits = [shown(article) for article in main.iter("article")]

    def exhibit(self, title, subject=None):
        [found] = [one for one in self.exhibits if one.title == title and subject in (None, one.subject)]
        return found


class Book:
    def __init__(self, warehouse):
        self.sheets = openpyxl.load_workbook(warehouse / "exhibits.xlsx")

    def cells(self, name):
        """The rows under a sheet's frozen header, each mapping "Group: Heading" to a cell."""
        sheet = self.sheets[name]
        first = sheet[sheet.freeze_panes].row
        names = [cell.value for cell in sheet[first - 1] if cell.value is not None]
        groups = [cell.value if first == 6 else None for cell in sheet[first - 2][: len(names)]]
        for merged in sheet.merged_cells.ranges:
            if merged.min_row == first - 2 == 4:
                groups[merged.min_col - 1 : merged.max_col] = [groups[merged.min_col - 1]] * merged.size["columns"]
        remarks = {merged.min_row for merged in sheet.merged_cells.ranges}
        return [
            dict(zip(headings(groups, names), row, strict=False))
            for row in sheet.iter_rows(min_row=first)
            if row[0].value is not None and row[0].row not in remarks
        ]

    def rows(self, name):
        return [{key: cell.value for key, cell in row.items()} for row in self.cells(name)]

    def text(self, name):
        return " ".join(value for row in self.sheets[name].values for value in row if isinstance(value, str))


@pytest.fixture(scope="session")
def page_of():
    return cache(Page)


@pytest.fixture(scope="session")
def book_of():
    return cache(Book)


@pytest.fixture(params=["public", "awkward", "all_lines", "bare"])
def warehouse(request):
    return request.getfixturevalue(f"{request.param}_warehouse")
