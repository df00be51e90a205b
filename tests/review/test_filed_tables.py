"""The tables of a 10-K and Schedule P's pages, in each form that they are copied in. The figures are invented."""

import numpy as np
import pytest

from schedule_p.errors import InputError
from schedule_p.readers.triangles.files import read_book
from schedule_p.readers.triangles.hints import Hints

YEARS = [2021, 2022, 2023, 2024]
INCURRED = [[10_500, 10_300, 10_200, 10_100], [11_550, 11_330, 11_220], [12_600, 12_360], [13_650]]
PAID = [[3000, 6000, 8000, 9000], [3300, 6600, 8800], [3600, 7200], [3900]]
BULK = [[4500, 1800, 700, -300], [4950, 1980, 770], [5400, 2160], [5850]]
RIGHT = {"paid": 28_900, "incurred": 47_330, "reported": 38_850}
TITLE = "Claims and Allocated Claim Adjustment Expenses, Net of Reinsurance"


def money(amount):
    return f"({-amount:,})" if amount < 0 else f"{amount:,}"


def ten_k(segment="Fleet", times=1):
    """Rows of cells: the label, the four years, IBNR and the count."""
    rows = [[segment], ["(in thousands)"]]
    for name, triangle in (("Incurred", INCURRED), ("Cumulative Paid", PAID)):
        is_incurred = triangle is INCURRED
        rows += [[f"{name} {TITLE}"], ["Accident Year", *map(str, YEARS), *(["IBNR", "Claims"] if is_incurred else [])]]
        for at, (year, row) in enumerate(zip(YEARS, triangle, strict=True)):
            beside = [money(times * BULK[at][-1]), "1,234"] if is_incurred else []
            rows.append([str(year), *[""] * at, *(money(times * cell) for cell in row), *beside])
        rows.append(["Total", "", "", "", money(times * sum(row[-1] for row in triangle))])
    return [*rows, ["All outstanding liabilities before 2021, net of reinsurance", "", "", "", "94"]]


def schedule_p(part_line="B - PRIVATE PASSENGER AUTO LIABILITY/MEDICAL", times=1):
    rows = []
    for part, triangle in ((2, INCURRED), (3, PAID), (4, BULK)):
        beside = {2: ["One Year", "Two Year"], 3: ["Closed", "Without"], 4: []}[part]
        rows += [[f"SCHEDULE P - PART {part}{part_line}"], ["", *map(str, range(1, 5 + len(beside)))]]
        rows += [["Years in Which Losses Were Incurred", *map(str, YEARS), *beside]]
        rows += [["1. Prior", "000", "50", "60", "70", *["10"] * len(beside)]]
        for at, (year, row) in enumerate(zip(YEARS, triangle, strict=True)):
            rows.append([f"{at + 2}. {year}", *["XXX"] * at, *(money(times * c) for c in row), *["25"] * len(beside)])
    return rows


def as_tabs(rows):
    return "".join("\t".join(row) + "\n" for row in rows)


def as_closed_up(rows):
    return "".join(" ".join(filter(None, row)) + "\n" for row in rows)


def as_aligned(rows):
    return "".join(f"{row[0]:<62}" + "".join(f"{cell:>12}" for cell in row[1:]) + "\n" for row in rows)


def as_web_page(rows):
    """Each amount has a cell for "$" before it and for ")" after it, and a heading starts over the first of these."""

    def spread(text, is_heading):
        return [text, "", ""] if is_heading else ["$" if text else "", text.rstrip(")"), ")" if ")" in text else ""]

    return as_tabs([row[0], *(c for text in row[1:] for c in spread(text, row[0] == "Accident Year"))] for row in rows)


def latest(segment):
    return {measure: np.nansum(segment.latest(measure)) for measure in segment.triangles}


@pytest.fixture
def read(tmp_path):
    def from_text(text, **hints):
        (tmp_path / "table.txt").write_text(text, encoding="utf-8")
        return read_book(tmp_path / "table.txt", None, Hints(**hints))

    return from_text


@pytest.mark.parametrize("written", [as_tabs, as_closed_up, as_aligned, as_web_page])
def test_a_ten_k_table_ties_to_its_totals(written, read):
    book = read(written(ten_k() + ten_k("Marine", 2)))
    assert {each.name: latest(each) for each in book.segments} == {
        "Fleet": RIGHT,
        "Marine": {measure: 2 * amount for measure, amount in RIGHT.items()},
    }
    assert book.segments[0].triangles["incurred"][1, :3].tolist() == INCURRED[1]
    assert (book.adds_up, book.reading.warnings) == (True, [])
    with pytest.raises(InputError, match="the printed total is '28,900', but the amounts over it add up to 28,100"):
        read(written(ten_k()).replace("8,800", "8,000"))


def test_footnote_marks_on_the_years(read):
    for years in ("20211 20221 20231 2024", "2021* 2022* 2023* 2024", "2021 (1) 2022 (1) 2023 (1) 2024"):
        assert latest(read(as_closed_up(ten_k()).replace("2021 2022 2023 2024", years)).segments[0]) == RIGHT


def test_headings_that_pasting_put_under_the_years(read):
    text = as_closed_up(ten_k()).replace(" IBNR Claims", "\nIBNR and Case\nDevelopment\nReported\nClaims")
    assert latest(read(text).segments[0]) == RIGHT


def test_a_heading_of_ibnr_in_many_rows(read):
    rows = ten_k()
    rows[3][5] = "Claims"
    rows[2:3] = [
        [*rows[2], "", "", "", "", "Total of IBNR"],
        *([*[""] * 5, t] for t in ("Plus Expected", "Development")),
    ]
    assert latest(read(as_tabs(rows)).segments[0]) == RIGHT


def test_pages_of_an_annual_report(tmp_path):
    from reportlab.pdfgen.canvas import Canvas

    canvas, rows = Canvas(str(tmp_path / "report.pdf")), ten_k()
    # The paid table is on the next page.
    for page in ([["Letter to shareholders"]], rows[:9], rows[9:]):
        canvas.setFont("Helvetica", 8)
        for index, row in enumerate(page):
            canvas.drawString(40, 780 - 14 * index, row[0])
            for at, text in enumerate(row[1:]):
                canvas.drawRightString(200 + 60 * at, 780 - 14 * index, text)
        canvas.showPage()
    canvas.save()
    book = read_book(tmp_path / "report.pdf")
    assert latest(book.segments[0]) == RIGHT
    assert [each.sheet for each in book.reading.taken] == ["page 2", "page 2", "page 3"]


@pytest.mark.parametrize("written", [as_tabs, as_closed_up, as_aligned])
def test_schedule_p_pages_are_parts_2_3_and_4_by_line(written, read):
    rows = schedule_p(" - SUMMARY", 3) + schedule_p() + schedule_p("D - WORKERS' COMPENSATION", 2)
    book = read(written(rows))
    assert {each.line: latest(each)["paid"] for each in book.segments} == {"B": 28_900, "D": 57_800}
    assert latest(book.segments[0]) == RIGHT
    assert book.segments[0].triangles["reported"][0].tolist() == [6000, 8500, 9500, 10_400]


def facts(names, origin=str):
    rows = [["concept", "accident_year", "period_end", "value"]]
    for name, triangle in zip(names, (INCURRED, PAID, BULK), strict=False):
        for year, row in zip(YEARS, triangle, strict=True):
            cells = [[name, origin(year), f"{year + lag}-12-31", str(cell)] for lag, cell in enumerate(row)]
            rows += cells[-1:] if triangle is BULK else cells
    return as_tabs(rows)


def test_xbrl_facts_by_their_concepts(read):
    names = [
        "IncurredClaimsAndAllocatedClaimAdjustmentExpenseNet",
        "CumulativePaidClaimsAndAllocatedClaimAdjustmentExpenseNet",
        "IncurredButNotReportedIbnrClaimsLiabilityNet",
    ]
    text = facts(
        [f"us-gaap:ShortdurationInsuranceContracts{name}" for name in names],
        lambda year: f"us-gaap:ShortDurationInsuranceContractsAccidentYear{year}Member",
    )
    assert latest(read(text).segments[0]) == RIGHT


def test_plain_incurred_that_never_rises_is_a_doubt(read):
    text = facts(["incurred", "paid"])
    with pytest.raises(InputError, match="does not develop upward"):
        read(text)
    for measure, key in (("incurred_with_ibnr", "incurred"), ("incurred", "incurred"), ("reported", "reported")):
        assert latest(read(text, measure=measure).segments[0]) == {"paid": 28_900, key: 47_330}


def test_the_details_page_of_edgar(read):
    rows = [["Claims Development (Details) - USD ($)", *(f"Dec. 31, {year}" for year in reversed(YEARS))]]
    for at, year in enumerate(YEARS):
        rows += [[f"Accident Year {year} [Member] | Fleet [Member]"], ["Claims Development [Line Items]"]]
        rows += [
            [f"Incurred {TITLE}", *map(str, INCURRED[at][::-1])],
            [f"Cumulative Paid {TITLE}", *map(str, PAID[at][::-1])],
        ]
        rows += [["Total of IBNR Liabilities Plus Expected Development on Reported Claims", str(BULK[at][-1])]]
    [segment] = read(as_tabs([*rows, ["Fleet [Member]"], [f"Incurred {TITLE}", "47330"]])).segments
    assert (segment.name, latest(segment)) == ("Fleet", RIGHT)


def test_a_whole_page_of_the_form_with_its_zeros_left_blank(read):
    years = range(2015, 2025)
    rows = []
    for part, amount in ((2, "900"), (3, "600"), (4, "200")):
        rows += [[f"SCHEDULE P - PART {part}D - WORKERS' COMPENSATION"], ["Years in Which", *map(str, range(1, 11))]]
        rows += [["Losses Were Incurred", *map(str, years)], ["1. Prior", *["0"] * 10]]
        for at, year in enumerate(years):
            cells = ["" if part == 4 and lag > 2 else amount for lag in range(10 - at)]
            rows.append([f"{at + 2}. {year}", *["XXX"] * at, *cells])
    [segment] = read(as_tabs(rows)).segments
    assert (segment.line, latest(segment)) == ("D", {"paid": 6000, "incurred": 9000, "reported": 8400})
