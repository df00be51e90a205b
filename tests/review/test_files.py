"""A user's file is read as it was meant, or refused with the cause."""

import csv
import io

import numpy as np
import openpyxl
import pytest
from warehouses import DATA

from schedule_p.errors import InputError
from schedule_p.readers.triangles.files import read_book

PAID = {2021: [1000, 1500, 1800, 1900], 2022: [1100, 1650, 2000], 2023: [1200, 1800], 2024: [1300]}
REPORTED = {2021: [1600, 1900, 2000, 2000], 2022: [1700, 2100, 2200], 2023: [1900, 2300], 2024: [2000]}
PREMIUM = {2021: [3000], 2022: [3300], 2023: [3600], 2024: [3900]}
AGES = "Accident year,12,24,36,48"


def table(rows, header=AGES, cells=lambda year, row: row):
    return header + "\n" + "".join(",".join(map(str, [year, *cells(year, row)])) + "\n" for year, row in rows.items())


def stacked(paid="Paid", reported="Reported", *, amounts=REPORTED, **layout):
    premium = table(PREMIUM, "Accident year,Earned premium")
    return f"{paid}\n{table(PAID, **layout)}\n{reported}\n{table(amounts, **layout)}\n{premium}"


def long(header="accident_year,age_months,paid,reported,premium", age=lambda year, lag: 12 * lag, **segments):
    """Each segment is a multiple of the same amounts."""
    lines = [f"segment,{header}" if segments else header]
    for name, times in (segments or {None: 1}).items():
        for year in PAID:
            for lag, amounts in enumerate(zip(PAID[year], REPORTED[year], strict=True), 1):
                cells = [name, year, age(year, lag), *(times * each for each in (*amounts, *PREMIUM[year]))]
                lines.append(",".join(str(cell) for cell in cells if cell is not None))
    return "\n".join(lines) + "\n"


def padded(rows):
    return [row + [np.nan] * (4 - len(row)) for row in rows.values()]


def assert_as_meant(segment, times=1):
    assert segment.years.tolist() == list(PAID)
    assert segment.triangles.keys() == {"paid", "reported"}
    np.testing.assert_array_equal(segment.triangles["paid"] / times, padded(PAID))
    np.testing.assert_array_equal(segment.triangles["reported"] / times, padded(REPORTED))
    assert (segment.premium / times).tolist() == [amount for [amount] in PREMIUM.values()]


@pytest.fixture
def read(tmp_path):
    def from_text(text, encoding="utf-8"):
        (tmp_path / "book.csv").write_bytes(text.encode(encoding))
        return read_book(tmp_path / "book.csv")

    return from_text


@pytest.fixture
def read_workbook(tmp_path):
    def from_sheets(sheets):
        workbook = openpyxl.Workbook()
        for name, text in sheets.items():
            sheet = workbook.create_sheet(name)
            for row in csv.reader(io.StringIO(text)):
                sheet.append([int(cell) if cell.isdigit() else cell or None for cell in row])
        workbook.save(tmp_path / "book.xlsx")
        return read_book(tmp_path / "book.xlsx")

    return from_sheets


def by_year_end(year, row):
    return ["XXX"] * (year - 2021) + row


CASE_RESERVES = {year: np.subtract(REPORTED[year], PAID[year]).tolist() for year in PAID}
SAME = {
    "long": long(),
    "lags from 0": long("origin,dev,paid,incurred,premium", lambda year, lag: lag - 1),
    "lags from 1": long("AccidentYear,DevelopmentLag,CumPaidLoss,Case Incurred,EarnedPremNet", lambda year, lag: lag),
    "dates": long("AY,Evaluation date,Paid L&ALAE,Incurred L&ALAE,NEP", lambda year, lag: f"12/31/{year + lag - 1}"),
    "exponents": long(age=lambda year, lag: f"{12 * lag:.1E}"),
    "semicolons": long().replace(",", ";"),
    "stacked": stacked(),
    "titles": "XYZ Insurance\nAs of 12/31/2024\n" + stacked("Cumulative Paid Loss ($000)", "Case Incurred Loss"),
    "year-ends": stacked(header="AY,2021,2022,2023,2024", cells=by_year_end),
    "zeros for the future": stacked(cells=lambda year, row: row + [0] * (4 - len(row))),
    "thousands": stacked(cells=lambda year, row: [f'"${amount:,}"' for amount in row]),
    "exponents in headers": stacked(header="AY,1.2E+01,2.4E+01,3.6E+01,4.8E+01"),
    "increments": stacked("Incremental paid", "Incremental reported", cells=lambda _, row: np.diff(row, prepend=0)),
    "intervals": stacked(header="AY,0-12,12-24,24-36,36-48", cells=lambda _, row: np.diff(row, prepend=0)),
    "intervals from 1": stacked(header=",1-12,13-24,25-36,37-48", cells=lambda _, row: np.diff(row, prepend=0)),
    "intervals said to be cumulative": stacked(
        "Cumulative paid", "Cumulative reported", header="AY,0 to 12,12 to 24,24 to 36,36 to 48"
    ),
    "link ratios headed from 0": stacked()
    + "\nPaid\n"
    + table(PAID, "AY,0-12,12-24,24-36", lambda _, row: np.round(np.divide(row[1:], row[:-1]), 3)),
    "case reserves": stacked(reported="Case reserves", amounts=CASE_RESERVES),
    "other columns": stacked(
        header="AY,Policies,12,24,36,48,Latest", cells=lambda year, row: [7, *row, *[""] * (4 - len(row)), row[-1]]
    ),
    "without IBNR": stacked(reported="Incurred loss, not including IBNR"),
    "counts under a heading": stacked() + "\nClaim counts\nReported\n" + table(PAID),
    "on its side": "".join(
        f"{name}\nAge,2021,2022,2023,2024\n"
        + "".join(
            f"{12 * age + 12},{','.join(str(row[age]) for row in rows.values() if age < len(row))}\n"
            for age in range(4)
        )
        + "\n"
        for name, rows in (("Paid", PAID), ("Reported", REPORTED))
    )
    + "Accident year,2021,2022,2023,2024\nEarned premium,3000,3300,3600,3900\n",
    "premium in a row": f"Paid\n{table(PAID)}\nReported\n{table(REPORTED)}Premium,3000,3300,3600,3900\n",
    "premium once a year": "".join(
        (line if ",12," in line or line[0] == "a" else line.rpartition(",")[0] + ",") + "\n"
        for line in long().splitlines()
    ),
    "a heading in two rows": stacked(header="Accident,Months of development\nyear,12,24,36,48"),
    "no second header": f"Paid\n{table(PAID)}\n{table(REPORTED, 'Reported')}\n{table(PREMIUM, 'Year,Premium')}",
    "#N/A for the future": stacked(cells=lambda year, row: row + ["#N/A"] * (4 - len(row))),
    "measures in the headers": table(
        PAID,
        "AY,Premium," + ",".join(f"{name}_{age}" for name in ("Paid", "Reported") for age in (12, 24, 36, 48)),
        lambda year, row: [*PREMIUM[year], *row, *[""] * (4 - len(row)), *REPORTED[year]],
    ),
    "counts beside": stacked() + "\nReported claims\n" + table(PAID),
    "counts under a number sign": stacked() + "\n# Reported\n" + table(PAID),
    "comments above": "# Exported: 2025-01-15\n# Source: ledger\n" + long(),
    "titles as comments": stacked("# Paid losses", "# Reported losses"),
    "numbered exhibits": stacked("Exhibit #1: Paid", "Exhibit #2: Reported"),
    "a policy number above": "Policy number: GL-204\n" + long(),
    "a rule under the header": long().replace("\n", "\n---,---,-,-,-\n", 1),
}


@pytest.mark.parametrize("layout", SAME)
def test_every_layout_gives_the_same_triangles(layout, read):
    book = read(SAME[layout])
    [segment] = book.segments
    assert book.valuation_year == 2024
    assert_as_meant(segment)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_file_saved_on_windows(encoding, read):
    [segment] = read(long(Régie=1).replace("\n", "\r\n"), encoding).segments
    assert segment.name == "Régie"
    assert_as_meant(segment)


def test_a_sheet_for_each_measure(read_workbook):
    sheets = {"Notes": "By the claims team", "Paid": table(PAID), "Reported": table(REPORTED)}
    [segment] = read_workbook(sheets | {"Premium": table(PREMIUM, "Year,Premium")}).segments
    assert_as_meant(segment)
    with pytest.raises(InputError, match="sheet Paid: has no column of accident years"):
        read_workbook(sheets | {"Paid": "12,24\n100,150\n110"})


def test_segments_from_a_column_headings_or_sheets(read, read_workbook):
    for book in (
        read(long(Light=1, Heavy=1)),
        read(f"Segment: Light\n{stacked()}\nSegment: Heavy\n{stacked()}"),
        read_workbook({"Light": stacked(), "Heavy": stacked()}),
    ):
        assert [segment.name for segment in book.segments] == ["Light", "Heavy"]
        assert_as_meant(book.segments[1])
        assert_as_meant(book.combined, times=2)


@pytest.mark.parametrize("name", ["Total", "All casualty"])
def test_a_total_among_the_segments_is_not_added_to_them(name, read):
    book = read(long(Light=1, Heavy=2, **{name: 3}))
    assert [segment.name for segment in book.segments] == ["Light", "Heavy"]
    assert_as_meant(book.combined, times=3)


def test_the_samples():
    [wide] = read_book(DATA / "review" / "line-b-wide.csv").segments
    assert (wide.latest("paid").sum(), wide.latest("reported").sum()) == (331_754, 418_397)
    light, heavy = read_book(DATA / "review" / "gl-long.csv").segments
    assert (light.premium[-1], heavy.premium[-1], heavy.triangles["reported"][-1, 0]) == (82_054, 86_337, 26_102)


REFUSED = [
    (table(PAID), "row 1: nothing says what this triangle holds"),
    (stacked(header="AY,5,10,15,20"), "row 2: the ages 5, 10, 15, 20 could be in any unit"),
    (long(age=lambda year, lag: 3 * lag), "paid is blank for 2022 at 12 months"),
    (long(age=lambda year, lag: lag), "the heading says that one age is 1 months, but the latest diagonal says 12"),
    (stacked("Reported loss", "Paid loss"), "'Reported loss' .* is mostly below 'Paid loss'"),
    (stacked("Incremental paid"), "is said to be incremental, but it rises and levels off"),
    (stacked(reported="Reported claims").replace("Paid", "Paid loss"), "could be money or claim counts"),
    ("Claim no,Accident date,Paid\n1,2021-03-04,50\n2,2021-05-06,70\n", "is a listing of claims"),
    ("Loss date,Payment date,Paid\n2021-03-04,2021-06-30,5\n2021-03-09,2021-09-30,7\n", "lists claims or payments"),
    ("GRCODE,AccidentYear,DevelopmentLag,CumPaidLoss\n86,1988,1,5\n337,1988,1,7\n", "schedule-p run --input"),
    (stacked(header="AY,first,24,36,48"), "row 2, column B: 'first' is not an age"),
    (stacked(header="AY,12,,36,48"), "row 2, column C: a blank is not an age"),
    (stacked(header="AY,12,24,36,48+ish"), r"column E: '48\+ish' is not an age"),
    (stacked(header="AY,#DIV/0!,24,36,48"), "column B: '#DIV/0!' is not an age"),
    (stacked(header="AY,2021,2022,2023,now", cells=by_year_end), "column E: 'now' is not an age"),
    (stacked(cells=by_year_end), "each accident year starts a column later"),
    (stacked(cells=lambda _, row: np.diff(row, prepend=0)), "paid mostly falls with age"),
    (stacked().replace("1650", "#REF!"), "row 4, column 24: '#REF!' is not a number"),
    (stacked().replace("1650,2000", "1650"), "paid is blank for 2022 at 36 months"),
    (stacked().replace("2024,2000\n", ""), "reported is blank for 2024 at 12 months"),
    (stacked().replace("2022,1100", "2202,1100"), "row 4, column Accident year: '2202' is not an accident year"),
    (long().replace("1650", "1,650"), "row 7: has more cells than the header"),
    (long() + "2022,24,1651,2100,3300\n", "row 12, column paid: paid for 2022 at 24 months is 1,651 here and 1,650"),
    (long("accident_year,age,paid loss,paid amount,premium"), "'paid loss' .* and 'paid amount' .* both give paid"),
    ("Dear reader,\nhello\n", "holds no triangles"),
]


@pytest.mark.parametrize(("text", "cause"), REFUSED, ids=[cause for _, cause in REFUSED])
def test_what_cannot_be_read_with_certainty_is_refused(text, cause, read):
    with pytest.raises(InputError, match=rf"book\.csv.*{cause}"):
        read(text)


NOTED = [
    (stacked(header="Policy year,12,24,36,48"), "Policy years are taken as accident years"),
    (stacked("Gross paid", "Net reported"), "'Gross paid' and 'Net reported' are used together"),
    (stacked("Paid loss & ALAE", "Paid ALAE"), "seems to include ALAE"),
    (stacked().replace("2021,1000", "Prior,5,6,7,8\n2021,1000"), "The Prior row is not an accident year"),
    (long() + "2022,24,1650,2100,3300\n", "count once: 2"),
    (long(A=1, B=2, C=5, **{"Subtotal AB": 3}), "'Subtotal AB' repeats other segments, and is not added"),
    (long(Light=1).replace("Light,2024", "Lihgt,2024"), "'Lihgt' has one accident year"),
]


@pytest.mark.parametrize(("text", "note"), NOTED, ids=[note for _, note in NOTED])
def test_what_may_not_be_meant_is_noted(text, note, read):
    assert note in " ".join(read(text).notes)


def test_a_plain_file_has_no_notes(read):
    assert read(SAME["titles"]).notes == read(long(Light=1, Heavy=2)).notes == []


@pytest.mark.parametrize(
    "title", ["Incurred loss including IBNR", "Reported (incl. bulk & IBNR)", "Incurred with IBNR"]
)
def test_losses_with_ibnr_are_not_reported_losses(title, read):
    book = read(stacked(reported=title))
    assert book.segments[0].triangles.keys() == {"paid", "incurred"}
    assert "Incurred includes IBNR" in " ".join(book.notes)


def test_a_sheet_of_counts_is_not_losses(read_workbook):
    book = read_workbook({"Paid": table(PAID), "Claim counts": "Reported\n" + table(REPORTED)})
    assert book.segments[0].triangles.keys() == {"paid"}
    assert book.segments[0].counts.keys() == {"reported"}


def test_loss_ratios_beside_premium_become_amounts(read):
    text = "Treaty year,Earned premium,Reported loss ratios,,Ultimate loss ratio\n,,12,24,\n"
    [segment] = read(text + "2023,2000,40%,60%,70%\n2024,3000,50%,,75%\n").segments
    assert segment.latest("reported").tolist() == [1200, 1500]


def test_years_later_as_in_an_annual_report(read):
    [segment] = read("Paid\nAccident year,2023,2024\nAt end of accident year,10,12\nOne year later,15\n").segments
    assert segment.latest("paid").tolist() == [15, 12]


def test_figures_outside_any_table_are_listed(read):
    assert [each.cells for each in read(",12,24\n,100,150\n" + stacked()).reading.passed_over] == ["B1:C2"]


def test_a_stray_cell_under_a_misspelt_name_is_left_out_by_name(read):
    book = read(long(Light=1).replace("Light", "Light.", 1))
    assert "there is nothing after 2021" in book.left_out["Light."]


def test_a_copy_on_a_sheet_of_workings_is_not_a_second_segment(read_workbook):
    [segment] = read_workbook({"Data": stacked(), "Chain ladder": "Step 1\n" + stacked()}).segments
    assert_as_meant(segment)


def test_gross_and_net_are_not_added_up(read):
    book = read(long(Gross=2, Net=1))
    assert (book.adds_up, book.combined) == (False, None)


def test_quarterly_origins_are_added_up_into_years(read):
    rows = [
        f"{year}Q{q},{end}Q{e},{10 * (4 * (end - year) + e - q + 1)}"
        for year in (2023, 2024)
        for q in (1, 2, 3, 4)
        for end in range(year, 2025)
        for e in (1, 2, 3, 4)
        if (end, e) >= (year, q)
    ]
    book = read("\n".join(["Accident quarter,Valuation,Paid loss", *rows, ""]))
    [segment] = book.segments
    assert segment.triangles["paid"][0].tolist() == [10, 30, 60, 100, 140, 180, 220, 260]
    assert "added up into years" in " ".join(book.notes)


def test_years_that_start_in_july(read):
    text = long("period_start,valuation_date,paid,reported,premium", lambda year, lag: f"{year + lag}-06-30")
    book = read("\n".join(line if line[0] == "p" else line.replace(",", "-07-01,", 1) for line in text.splitlines()))
    assert_as_meant(book.segments[0])
    assert book.date_of(book.valuation) == "June 30, 2025"


def test_cumulative_amounts_headed_by_intervals_are_not_added_up(read):
    with pytest.raises(InputError, match="headed by intervals, as increments are, but does not fall"):
        read(stacked(header="AY,0-12,12-24,24-36,36-48"))
