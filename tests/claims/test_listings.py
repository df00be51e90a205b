import gzip
import io
import zipfile
from datetime import date

import numpy as np
import polars as pl
import pytest
import xlsxwriter
from numpy.testing import assert_allclose

from schedule_p.errors import InputError
from schedule_p.readers.files.containers import read_sheets
from schedule_p.readers.files.grid import Log
from schedule_p.readers.listings import files, sheets
from schedule_p.readers.listings.dates import date_in
from schedule_p.readers.listings.example import invented_listing
from schedule_p.readers.listings.guess import guess_listing
from schedule_p.readers.triangles.hints import Hints

nan = np.nan
HEADERS = "Claim No,Claimant,DOB,Date of Loss,Report Date,Valuation Date,Paid,Case Reserve,Recovery\n"
# A closes and reopens. B drops off after closing. C is reported late, and has a recovery. D's row is there twice.
SNAPSHOTS = f"""{HEADERS}\
A,"Zzyzx, Ann",1961-07-19,2021-03-01,2021-03-20,2021-12-31,10,30,0
B,"Zzyzx, Bo",1961-07-19,2021-11-01,2021-11-20,2021-12-31,20,0,0
A,"Zzyzx, Ann",1961-07-19,2021-03-01,2021-03-20,2022-12-31,50,0,0
C,"Zzyzx, Cy",1961-07-19,2021-12-01,2022-02-20,2022-12-31,100,100,0
D,"Zzyzx, Di",1961-07-19,2022-05-01,2022-05-20,2022-12-31,5,15,0
A,"Zzyzx, Ann",1961-07-19,2021-03-01,2021-03-20,2023-12-31,60,7,0
C,"Zzyzx, Cy",1961-07-19,2021-12-01,2022-02-20,2023-12-31,300,0,40
D,"Zzyzx, Di",1961-07-19,2022-05-01,2022-05-20,2023-12-31,25,5,0
D,"Zzyzx, Di",1961-07-19,2022-05-01,2022-05-20,2023-12-31,25,5,0
E,"Zzyzx, Ed",1961-07-19,2023-05-01,2023-05-20,2023-12-31,0,9,0
"""
PAID = [[30, 170, 340], [5, 25, nan], [0, nan, nan]]
REPORTED = [[60, 270, 347], [20, 30, nan], [9, nan, nan]]
COUNTS = {
    "reported": [[2, 3, 3], [1, 1, nan], [1, nan, nan]],
    "open": [[1, 1, 1], [1, 1, nan], [1, nan, nan]],
    "closed": [[1, 2, 2], [0, 0, nan], [0, nan, nan]],
}


# A large text file is read in one go, which must give the same answer.
both_ways = pytest.mark.parametrize("read", ["by grid", "plain"], indirect=True)


@pytest.fixture
def read(request, tmp_path, monkeypatch):
    if getattr(request, "param", None) == "plain":
        monkeypatch.setattr(sheets, "PLAIN_FROM_BYTES", 0)

    def read(content, name="run.csv", as_of=None, columns=None, **changed):
        path = tmp_path / name
        content = content.write_csv() if isinstance(content, pl.DataFrame) else content
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        for sheet in read_sheets(path, Log(name)):
            if listing := guess_listing(next(sheet.pieces), Hints(columns=columns or {}), next(sheet.pieces, None)):
                return files.read_listing(path, listing.model_copy(update=changed), as_of, Log(name))
        return None

    return read


def snapshots():
    return pl.read_csv(io.StringIO(SNAPSHOTS), try_parse_dates=True).unique(maintain_order=True)


def movements():
    """The same claims as changes."""
    amounts = pl.col("Paid", "Case Reserve", "Recovery")
    moved = snapshots().with_columns(amounts - amounts.shift(fill_value=0).over("Claim No"))
    return moved.rename({"Valuation Date": "Transaction Date"})


def assert_is_the_book(book):
    (segment,) = book.segments
    assert (segment.years.tolist(), book.valuation) == ([2021, 2022, 2023], 12 * 2024)
    assert_allclose(segment.triangles["paid"], PAID)
    assert_allclose(segment.triangles["reported"], REPORTED)
    for kind, expected in COUNTS.items():
        assert_allclose(segment.counts[kind], expected, err_msg=kind)


@both_ways
def test_snapshots_and_each_rule(read):
    book = read(SNAPSHOTS)
    assert_is_the_book(book)
    assert book.notes == [
        "The file is a listing of 5 claims by 'Claim No', in 9 rows at 3 valuations by 'Valuation Date', with accident "
        "years by 'Date of Loss'.",
        "Rows that repeat a claim's amounts at the same valuation count once: 1.",
        "Paid and reported losses are net of recoveries of 40.",
        "Claims that drop off the listing stay in, closed at their last paid amount: 1.",
        "Claims that reopened are counted once, and as open again: 1.",
    ]
    assert not book.reading.warnings


def dated(form):
    return snapshots().with_columns(pl.col(pl.Date).dt.strftime(form))


def typed(rows):
    long = rows.unpivot(
        ["Paid", "Case Reserve", "Recovery"], index=rows.columns[:6], variable_name="Type", value_name="Amount"
    )
    return long.filter(pl.col("Amount") != 0).sort("Transaction Date", maintain_order=True)


def retyped(types):
    return typed(movements()).with_columns(pl.col("Type").replace(types))


def in_parts(larger, smaller):
    return snapshots().with_columns((0.75 * pl.col("Paid")).alias(larger), (0.25 * pl.col("Paid")).alias(smaller))


NET = pl.col("Paid") + pl.col("Case Reserve") - pl.col("Recovery")
FORMS = {
    "shuffled": lambda: snapshots().sample(fraction=1, shuffle=True, seed=1),
    "US dates": lambda: dated("%-m/%-d/%Y"),
    "short years": lambda: dated("%m/%d/%y 00:00"),
    "day first": lambda: dated("%d.%m.%Y").write_csv(separator=";"),
    "month names": lambda: dated("%d-%b-%y"),
    "digits": lambda: dated("%Y%m%d"),
    "serial dates": lambda: snapshots().with_columns(pl.col(pl.Date).cast(pl.Int32) + 25_569),
    "valued the next morning": lambda: snapshots().with_columns(pl.col("Valuation Date") + pl.duration(days=1)),
    "titles and a total": lambda: f"Loss run\nInvented Ltd\n\n{SNAPSHOTS}Total,,,,,,595,171,40\n",
    "padded": lambda: SNAPSHOTS.replace("\nA,", "\n A ,", 1),
    "pasted twice": lambda: SNAPSHOTS + SNAPSHOTS,
    "dollars": lambda: snapshots().with_columns(pl.format("${}.00", "Paid").alias("Paid"), -pl.col("Recovery")),
    "blank for nil": lambda: snapshots().with_columns(pl.col(pl.Int64).replace(0, None)),
    "incurred": lambda: snapshots().with_columns(Incurred=pl.col("Paid") + pl.col("Case Reserve")).drop("Case Reserve"),
    "incurred after recoveries": lambda: snapshots().with_columns(TotalIncurred=NET).drop("Case Reserve"),
    "all three": lambda: snapshots().with_columns(Incurred=NET),
    "parts": lambda: snapshots().with_columns(paid_medical=pl.col("Paid") - 1, paid_indemnity=1).drop("Paid"),
    "parts and total": lambda: snapshots().with_columns(paid_medical=3, paid_expense=1).rename({"Paid": "Total Paid"}),
    "benefits": lambda: in_parts("TTD Paid", "Medical Paid").drop("Paid"),
    "short headers": lambda: in_parts("IND_PD", "MED_PD").drop("Paid").rename({"Case Reserve": "CASE_RSV"}),
    "loss and its parts": lambda: in_parts("Paid Indemnity", "Paid Medical").rename({"Paid": "Paid Loss"}),
    "a whole under other words": lambda: in_parts("Paid Indemnity", "Paid Medical").rename({"Paid": "Benefits Paid"}),
    "ceded beside": lambda: snapshots().with_columns(TotalCededPaid=1),
    "year to date beside": lambda: snapshots().with_columns(TotalPaidYTD=1),
    "an initial reserve": lambda: FORMS["incurred"]().with_columns(InitialReserve=5),
    "movements": movements,
    "newest first": lambda: movements().reverse(),
    "balances of reserves": lambda: movements().with_columns(snapshots()["Case Reserve"]),
    "changes in incurred": lambda: (
        movements().with_columns(Incurred=pl.col("Paid") + pl.col("Case Reserve")).drop("Case Reserve")
    ),
    "balances of incurred": lambda: (
        movements().with_columns(Incurred=snapshots()["Paid"] + snapshots()["Case Reserve"]).drop("Case Reserve")
    ),
    "typed": lambda: typed(movements()),
    "typed by benefit": lambda: retyped({"Paid": "Medical", "Case Reserve": "Medical O/S"}),
    "reserves never drawn down": lambda: typed(movements().with_columns(pl.col("Case Reserve") + pl.col("Paid"))),
}


PLAIN = ("padded", "day first", "titles and a total", "pasted twice", "dollars", "blank for nil", "typed")


@pytest.mark.parametrize(
    ("read", "form"), [*(("by grid", form) for form in FORMS), *(("plain", form) for form in PLAIN)], indirect=["read"]
)
def test_every_form_gives_the_same_book(read, form):
    book = read(FORMS[form]())
    assert_is_the_book(book)
    assert not book.reading.warnings


@pytest.mark.parametrize("parts", [("Scarring Paid", "Medical Paid"), ("Medical Paid", "Paid Amount")])
def test_a_part_that_is_not_known_is_not_taken_for_the_whole(read, parts):
    rows = in_parts(*parts).drop("Paid")
    with pytest.raises(InputError, match="alone, or with 'Medical Paid'"):
        read(rows)
    assert_is_the_book(read(rows, columns={part.lower(): "paid" for part in parts}))


@pytest.mark.parametrize("kind", ["Indemnity incurred", "Expense recovery reserve", "Reinsurance recovery"])
def test_a_type_is_not_guessed_from_one_of_its_words(read, kind):
    with pytest.raises(InputError, match="is not a known type"):
        read(retyped({"Recovery": kind}))


@pytest.mark.parametrize("read", ["plain"], indirect=True)
def test_other_kinds_of_file(read):
    assert_is_the_book(read(gzip.compress(SNAPSHOTS.encode()), "run.csv.gz"))
    assert_is_the_book(read(SNAPSHOTS.encode("utf-16")))
    snapshots().write_parquet(parquet := io.BytesIO())
    assert_is_the_book(read(parquet.getvalue(), "run.parquet"))


def test_a_sheet_or_a_file_for_each_valuation(read):
    workbook, archive = io.BytesIO(), io.BytesIO()
    with xlsxwriter.Workbook(workbook) as book, zipfile.ZipFile(archive, "w") as members:
        book.add_worksheet("About").write(0, 0, "Invented")
        for (day,), rows in snapshots().partition_by("Valuation Date", as_dict=True, include_key=False).items():
            sheet = book.add_worksheet()
            sheet.write(0, 0, f"Loss run valued as of {day:%m/%d/%Y}")
            rows.write_excel(book, sheet, position="A3")
            members.writestr(f"Runs of 2024-01-31/run_{day}.csv", rows.write_csv())
        book.add_worksheet("Old").hide()
    book = read(workbook.getvalue(), "runs.xlsx")
    assert_is_the_book(book)
    assert [(each.sheet, "hidden" in each.reason) for each in book.reading.passed_over] == [
        ("About", False),
        ("Old", True),
    ]
    assert_is_the_book(read(archive.getvalue(), "runs.zip"))


@pytest.mark.parametrize(
    ("expected", "titles"),
    [
        (date(2024, 6, 30), ["2024-06", "06_2024", "202406", "Jun-2024", "June2024", "Q2 2024", "2024Q2", "Q2 FY2024"]),
        (date(2024, 6, 28), ["28Jun2024", "June 28th, 2024", "Jun. 28, 2024", "28 June, 2024", "6.28.24", "20240628"]),
        (date(2024, 6, 28), ["Years 2015-2024 at 2024-06-28", "2019 and prior 6/28/2024"]),
        (date(2024, 12, 31), ["2024", "FY2024", "Marine 2024", "Sheet1 / 2024.xlsx"]),
        (None, ["2024 06 30", "2024 June", "H1 2024", "2015-2024", "Sheet1"]),
    ],
)
def test_a_year_stands_for_its_end_only_if_the_title_says_no_more(expected, titles):
    assert {title: date_in(title, day_first=False) for title in titles} == dict.fromkeys(titles, expected)


def test_headers_named_in_the_settings(read):
    renamed = SNAPSHOTS.replace("Claim No", "Ref").replace("Date of Loss", "When")
    with pytest.raises(InputError, match=r'which column is claim is not known.*"claim_id"'):
        read(renamed)
    assert_is_the_book(read(renamed, columns={"ref": "claim_id", "when": "loss_date"}))


def test_a_claim_that_drops_off_while_open_is_closed_with_a_warning(read):
    book = read(snapshots().filter(pl.col("Paid") != 25))
    assert_allclose(book.segments[0].triangles["reported"][1], [20, 5, nan])
    assert "still open when they dropped off the listing: 1, with case reserves of 15." in book.reading.warnings[0]


def test_a_claim_that_comes_back_was_unchanged_meanwhile(read):
    book = read(snapshots().filter(pl.col("Paid") != 50))
    assert_allclose(book.segments[0].triangles["reported"][0], [60, 260, 347])


def test_paid_left_blank_does_not_fall_to_nil(read):
    assert read(SNAPSHOTS.replace(",60,7,", ",,7,")).segments[0].latest("paid")[0] == 330


def test_a_missing_valuation_is_blank_and_not_nil_development(read):
    book = read(snapshots().filter(pl.col("Valuation Date").dt.year() != 2022))
    assert_allclose(book.segments[0].triangles["paid"], [[30, nan, 340], [nan, 25, nan], [0, nan, nan]])


@both_ways
def test_repeated_transactions_count_once_unless_the_map_keeps_them(read):
    twice = pl.concat([movements(), movements()[0], movements()[0].with_columns(Claimant=pl.lit("Another"))])
    book = read(twice)
    assert book.segments[0].triangles["paid"][0, 0] == 40
    assert "count once: 1, with 10 paid" in book.reading.warnings[0]
    assert read(twice, duplicates="keep").segments[0].triangles["paid"][0, 0] == 50


def test_status_decides_what_is_open(read):
    book = read(snapshots().with_columns(Status=pl.when(pl.col("Paid") == 300).then(pl.lit("Re-opened"))))
    assert book.segments[0].counts["open"][0, 2] == 2


def test_as_of(read):
    for rows in (snapshots(), movements()):
        assert_allclose(read(rows, as_of=2022).segments[0].triangles["reported"], [[60, 270], [20, nan]])
    with pytest.raises(InputError, match="no valuation at the end of 2024"):
        read(SNAPSHOTS, as_of=2024)


def test_as_of_a_year_that_the_transactions_do_not_finish(read):
    rows = movements().write_csv().replace("2023-12-31", "2023-06-20")
    assert "end before the last month of 2023" in read(rows, as_of=2023).reading.warnings[0]
    assert not read(rows, as_of=2022).reading.warnings


def test_a_latest_valuation_between_year_ends(read):
    (segment,) = read(SNAPSHOTS.replace("2023-12-31", "2023-06-30")).segments
    assert_allclose(segment.triangles["paid"], [[30, 170], [5, nan], [nan, nan]])
    assert (segment.valuation, segment.latest("reported").tolist()) == (12 * 2023 + 6, [347, 30, 9])


def test_years_that_start_in_july(read):
    (segment,) = read(movements(), year_starts_in=7).segments
    assert (segment.years.tolist(), segment.age_months.tolist()) == ([2020, 2021, 2022], [6, 18, 30, 42])
    assert segment.latest("paid").tolist() == [60, 305, 0]
    by_year = movements().with_columns(pl.col("Date of Loss").dt.offset_by("-6mo").dt.year())
    assert_allclose(read(by_year, year_starts_in=7).segments[0].triangles["paid"], segment.triangles["paid"])


def test_segments_and_paid_expense(read):
    line = pl.when(pl.col("Claim No") == "A").then(pl.lit("Auto")).otherwise(pl.lit("Crime"))
    book = read(snapshots().with_columns(Coverage=line, paid_alae=2))
    assert {each.name: each.latest("paid").tolist() for each in book.segments} == {"Auto": [60], "Crime": [280, 25, 0]}
    assert_allclose(book.combined.triangles["paid"], PAID)
    assert book.combined.latest("alae").tolist() == [6, 2, 2]


def test_a_limit_keeps_claims_in(read):
    book = read(SNAPSHOTS)
    (segment,) = book.limited({"": np.array([55.0, 20, 20])}).segments
    assert_allclose(segment.triangles["reported"], [[60, 125, 130], [20, 20, nan], [9, nan, nan]])
    assert_allclose(segment.counts["reported"], COUNTS["reported"])


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (
            "2023-12-31,25,5,0\nE",
            "2023-12-31,26,5,0\nE",
            "row 10: has the claim and valuation of row 9, but other amounts",
        ),
        ('"Zzyzx, Bo"', "Zzyzx, Bo", "row 3: does not have the 9 cells"),
        (",0,9,0\n", ",0\n", "row 11: does not have the 9 cells"),
        (",300,", ",Zzyzx,", "row 8, column Paid: is not an amount"),
        (",300,", ",1961-07-19,", "row 8, column Paid: is not an amount"),
        ("2023-05-01", "Zzyzx", "row 11, column Date of Loss: is not a date"),
        ("2023-05-01", "", "row 11, column Date of Loss: is not a date"),
        ("2023-05-01", "1900-01-01", "row 11, column Date of Loss: is over 80 years before"),
        ("2023-05-01", "2024-05-01", "row 11, column Date of Loss: is after the date"),
        ("2023-12-31,0,9", "2203-12-31,0,9", "row 11, column Valuation Date: is over five years after"),
        ("\nE,", "\n,", "row 11, column Claim No: is blank"),
        ("Recovery", "Paid", "paid is not known"),
    ],
)
@pytest.mark.parametrize("read", ["plain"], indirect=True)
def test_a_fault_is_placed_and_no_cell_is_quoted(read, old, new, message):
    with pytest.raises(InputError, match=message) as error:
        read(SNAPSHOTS.replace(old, new))
    assert "Zzyzx" not in str(error.value) and "1961" not in str(error.value)


def test_dates_that_could_be_either_way_round_are_not_guessed(read):
    with pytest.raises(InputError, match="whether the month or the day comes first"):
        read("Claim,Loss date,Valuation,Paid\n1,03/04/2021,2021-12-31,5\n")


def test_claimants_cannot_name_segments(read):
    with pytest.raises(InputError, match="may identify claimants"):
        read(SNAPSHOTS, columns={"claimant": "segment"})


@pytest.mark.parametrize(
    "headers",
    [
        "Accident year,Valuation date,Paid,Claim count",
        "Name,Year,12,24",
        "Accident year,Age,Paid,Claim no",
        "Year,Age,Employee count,Paid,Reported",
    ],
)
def test_triangles_are_not_taken_for_a_listing(read, headers):
    assert read(f"{headers}\n2020,2020-12-31,5,1\n") is None


def test_the_example_against_plain_sums(read):
    rows = invented_listing(300)
    net = pl.col("Paid") + pl.col("Case reserve") - pl.col("Recoveries")
    sums = rows.group_by(year=pl.col("Loss date").dt.year(), valued=pl.col("Valuation date").dt.year())
    year, valued, reported, still_open = sums.agg(net.sum(), (pl.col("Status") == "Open").sum())
    (segment,) = read(rows).segments
    cells = (year - 2015).to_numpy(), (valued - year).to_numpy()
    assert_allclose(segment.triangles["reported"][cells], reported)
    assert_allclose(segment.counts["open"][cells], still_open)


def test_the_numbers_tell_totals_from_payments_whatever_the_date_is_called(read):
    rows = invented_listing(100).drop("Recoveries")
    expected = read(rows).segments[0].triangles["reported"]
    by_period = rows.with_columns(pl.col("Paid") - pl.col("Paid").shift(fill_value=0).over("Claim number"))
    for other in (by_period, rows.rename({"Valuation date": "Transaction date"})):
        assert_allclose(read(other).segments[0].triangles["reported"], expected)
    assert "give --incremental" in read(by_period, changes=[]).reading.warnings[0]
