"""Layouts of other people's files, with invented figures. Most hold one small book."""

import re
import zipfile

import numpy as np
import openpyxl
import pytest
from warehouses import DATA

from schedule_p.errors import InputError
from schedule_p.readers.triangles.files import read_book
from schedule_p.readers.triangles.hints import Hints

FILES = DATA / "review" / "files"
YEAR_END = "December 31, 2024"
PAID = {"paid": 4100}
SMALL = PAID | {"reported": 5163}
CARRIED = SMALL | {"incurred": 6144}
FLEET = {"paid": 42_580, "reported": 51_772}
ROWS = [[300, 600, 800, 900, 950], [330, 660, 880, 990], [360, 720, 960], [390, 780], [420]]


def totals(book):
    measures = book.segments[0].triangles
    return {m: round(sum(np.nansum(each.latest(m)) for each in book.segments)) for m in measures}


def triangle(title, times=1, rows=ROWS):
    """Each multiple has a shape of its own, but they add up as their multiples do."""
    lines = [",".join(map(str, [2020 + at, *(times * cell for cell in row)])) for at, row in enumerate(rows)]
    return "\n".join([f'"{title}"', "Accident year,12,24,36,48,60", *lines, "", ""])


@pytest.fixture
def read(tmp_path):
    def from_text(text, **hints):
        (tmp_path / "book.csv").write_text(text, encoding="utf-8")
        return read_book(tmp_path / "book.csv", None, Hints(**hints))

    return from_text


RIGHT = [
    ("nested-sheets.xlsx", {}, {"paid": 24_600, "reported": 30_978}, YEAR_END, None),
    ("combined-block.csv", {}, {"paid": 16_400}, YEAR_END, "is more than the other segments together"),
    ("flag-overridden.csv", {"measure": "paid"}, PAID, YEAR_END, None),
    ("parts-under-form-titles.csv", {}, CARRIED, YEAR_END, None),
    ("measures-added.csv", {"measure": "paid"}, SMALL, YEAR_END, "Passed over 'Expedientes'"),
    ("half-years.csv", {}, {"paid": 5200}, "June 30, 2024", None),
    ("full-square-paid.csv", {}, {"paid": 6971}, YEAR_END, None),
    ("inc-sheet.xlsx", {}, SMALL, YEAR_END, None),
    ("setting-ignored.csv", {"columns": {"b3:f7": "paid", "dos": "case_reserves"}}, SMALL, YEAR_END, None),
    ("part-first-year.csv", {}, {"paid": 13_230}, YEAR_END, "2020 has origins only from month 10"),
    ("part-first-year-control.csv", {}, {"paid": 16_230}, YEAR_END, None),
    (
        "segment-lacks-latest-years.csv",
        {},
        {"paid": 37_303, "reported": 43_266},
        YEAR_END,
        "no accident year after 2022",
    ),
    ("dates-1904.xlsx", {}, {"paid": 54_928}, YEAR_END, None),
    ("hidden-sheet.xlsx", {}, {"paid": 54_928}, YEAR_END, "the hidden sheet 'Old'"),
    ("hidden-sheet.xlsx", {"sheets": ["Paid", "Old"]}, {"paid": 54_928, "reported": 65_911}, YEAR_END, None),
    ("parts-under-form-header.csv", {}, CARRIED, YEAR_END, None),
    ("pasted-parts.tsv", {}, {"paid": 3280, "reported": 3970, "incurred": 4570}, YEAR_END, None),
    ("ten-k-tables.csv", {}, CARRIED, YEAR_END, None),
    ("ages-11-23.csv", {}, PAID, "November 30, 2024", None),
    ("number-of-months.csv", {}, PAID, YEAR_END, None),
    ("fiscal-origin.csv", {}, PAID, "June 30, 2024", None),
    ("r-export-paid.csv", {}, PAID, "the end of year 5", None),
    ("gap-under-header.csv", {}, PAID, YEAR_END, None),
    ("stray-cell.xlsx", {}, PAID, YEAR_END, None),
    ("spill-error.xlsx", {}, {"paid": 54_928}, YEAR_END, None),
    ("summary-premium.xlsx", {}, {"paid": 12_300}, YEAR_END, "'Earned premium'"),
    ("summary-beside-triangle.csv", {}, PAID, YEAR_END, None),
    ("empty-segment.csv", {}, PAID, YEAR_END, None),
    ("mixed-origins.csv", {}, PAID, YEAR_END, None),
    ("no-origins-paid.csv", {}, PAID, "the end of year 5", "has no origins"),
    ("pivot-blank-labels.csv", {}, FLEET, YEAR_END, None),
    ("excel-serial-dates.csv", {}, FLEET, YEAR_END, None),
]


@pytest.mark.parametrize(("name", "hints", "right", "date", "warning"), RIGHT, ids=[each[0] for each in RIGHT])
def test_the_right_value_by_a_guess_and_by_its_map(name, hints, right, date, warning, tmp_path):
    guessed = read_book(FILES / name, None, Hints(**hints, write_map=tmp_path / "map.toml"))
    for book in (guessed, read_book(FILES / name, None, Hints(map=tmp_path / "map.toml"))):
        assert totals(book) == pytest.approx(right, abs=1)
        assert (book.date_of(book.valuation), book.adds_up) == (date, True)
        assert warning in book.reading.warnings[0] if warning else book.reading.warnings == []


def test_ages_in_a_full_square_are_years():
    assert read_book(FILES / "full-square-paid.csv").segments[0].age_months.tolist() == list(range(12, 97, 12))


def test_part_of_a_first_year_has_no_link_ratios():
    [segment] = read_book(FILES / "part-first-year.csv").segments
    assert np.isfinite(segment.triangles["paid"][:2]).sum(axis=1).tolist() == [1, 16]


def test_each_segment_has_its_own_years_in_the_reading():
    taken = read_book(FILES / "segment-lacks-latest-years.csv").reading.taken
    years = {each.segments: each.years for each in taken if each.measure == "paid"}
    assert years == {("Heavy trucks",): (2019, 2024), ("Light vans",): (2019, 2022)}


def test_a_bad_segment_is_left_out_and_its_fault_told_once():
    assert list(read_book(FILES / "empty-segment.csv").left_out) == ["Marine"]
    assert "'1' is not an accident year (14 more" in read_book(FILES / "mixed-origins.csv").left_out["Marine"]


@pytest.mark.parametrize(
    "hints",
    [{"measure": "reported"}, {"columns": dict.fromkeys(["gross reported claims", "net reported claims"], "reported")}],
)
def test_what_is_offered_for_gross_and_net_reads_both(hints):
    with pytest.raises(InputError, match="Give --measure reported"):
        read_book(FILES / "gross-and-net.csv")
    book = read_book(FILES / "gross-and-net.csv", None, Hints(**hints))
    assert {each.name: each.latest("reported").sum() for each in book.segments} == {"Gross": 51_630, "Net": 36_141}
    assert (book.adds_up, book.combined) == (False, None)


def test_titles_that_are_not_understood_are_not_added_as_segments(read):
    with pytest.raises(InputError, match=r"'Wyplaty' .* and 'Szkody' .* both give paid"):
        read(triangle("Wyplaty") + triangle("Szkody", 2), measure="paid")
    assert totals(read(triangle("Motor") + triangle("Property", 2), measure="paid")) == {"paid": 12_300}


def test_sheets_that_only_a_flag_names_are_reviewed_with_no_total(tmp_path):
    workbook = openpyxl.Workbook()
    for name, times in (("Wyplaty", 1), ("Szkody", 2)):
        sheet = workbook.create_sheet(name)
        for row in [["AY", 12, 24, 36, 48, 60], *([2020 + at, *np.multiply(r, times)] for at, r in enumerate(ROWS))]:
            sheet.append(row)
    workbook.save(tmp_path / "book.xlsx")
    book = read_book(tmp_path / "book.xlsx", None, Hints("paid"))
    assert (len(book.segments), book.adds_up) == (2, False)


@pytest.mark.parametrize(
    "names",
    [
        ("Motor", "Motor North"),
        ("Motor", "Bodily injury"),
        ("Motor", "Total casualty"),
        ("Motor", "of which theft"),
        ("Motor", "North"),
        ("Acme", "Motor"),
        ("Smith", "Jones"),
        ("100%", "our share"),
        ("prior review", "this review"),
        ("Gross", "Net"),
    ],
)
def test_what_may_overlap_is_reviewed_with_no_total(names, read):
    book = read(triangle(f"Paid, {names[0]}", 5) + triangle(f"Paid, {names[1]}", 2))
    assert ([each.name for each in book.segments], book.adds_up) == (list(names), False)
    assert "are not added up" in book.reading.warnings[0]


@pytest.mark.parametrize(
    "names",
    [("Motor", "Marine"), ("Texas", "Ohio"), ("Class 1", "Class 2"), ("Marine", "All other"), ("Injury", "Motor")],
)
def test_names_of_one_kind_are_separate_parts(names, read):
    book = read(triangle(f"Paid, {names[0]}", 5) + triangle(f"Paid, {names[1]}", 2))
    assert book.combined.latest("paid").sum() == 7 * 4100


def long(header, *parts):
    """A part is its labels, and then the multiple of the small book in each column of amounts."""
    rows = [
        ",".join(map(str, [name, 2020 + at, 12 * age, *(times * cell for times in multiples)]))
        for name, *multiples in parts
        for at, row in enumerate(ROWS)
        for age, cell in enumerate(row, 1)
    ]
    return "\n".join([header, *rows, ""])


@pytest.mark.parametrize(
    ("header", "names", "adds_up"),
    [
        ("segment", ("Smith", "Jones"), True),
        ("Division", ("Smith", "Jones"), True),
        ("Grouping", ("Motor", "Marine"), True),
        ("Limit", ("500k", "100k"), False),
        ("segment", ("Texas all", "Texas injury"), False),
    ],
)
def test_a_column_gives_parts_by_its_header_or_its_names(header, names, adds_up, read):
    book = read(long(f"{header},ay,age,paid", (names[0], 5), (names[1], 2)))
    assert (len(book.segments), book.adds_up) == (2, adds_up)


def test_unknown_names_are_added_on_the_users_word_or_beside_their_total(read, tmp_path):
    text, chart = triangle("Paid, Smith", 5) + triangle("Paid, Jones", 2), tmp_path / "map.toml"
    assert "set add_up = true" in read(text, write_map=chart).reading.warnings[0]
    chart.write_text(chart.read_text().replace("add_up = false", "add_up = true"))
    declared = "Segment: Smith\n" + triangle("Paid", 5) + "Segment: Jones\n" + triangle("Paid", 2)
    for book in (read(text, map=chart), read(declared), read(text + triangle("Paid, Acme", 7))):
        assert book.combined.latest("paid").sum() == 7 * 4100


def test_a_small_segment_is_not_the_count_of_a_large_one(read):
    header = "Note,ay,age,Paid indemnity,Paid medical,Reported indemnity,Reported medical"
    assert totals(read(long(header, ("", 20, 2, 30, 3)))) == {"paid": 22 * 4100, "reported": 33 * 4100}
    assert totals(read(triangle("Motor paid losses", 20) + triangle("Marine paid claims"))) == {"paid": 21 * 4100}


@pytest.mark.parametrize("by_year", [True, False])
def test_a_label_written_once_holds_for_the_rows_of_each_measure(by_year, read):
    rows = [
        (2020 + at, name, np.multiply(row, n))
        for name, n in (("Paid", 1), ("Reported", 2))
        for at, row in enumerate(ROWS)
    ]
    if by_year:
        rows = [(year if name == "Paid" else "", name, row) for year, name, row in sorted(rows, key=lambda r: r[0])]
    else:
        rows = [(year, name if year == 2020 else "", row) for year, name, row in rows]
    lines = [",".join(map(str, [year, name, *row])) for year, name, row in rows]
    assert totals(read("\n".join(["AY,Type,12,24,36,48,60", *lines, ""]))) == {"paid": 4100, "reported": 8200}


def test_incurred_that_is_paid_and_case_but_for_rounding_is_not_a_carried_ultimate(read):
    assert list(totals(read(long("Note,ay,age,paid,case,incurred", ("", 1.1, 0.7, 1.8))))) == ["paid", "reported"]
    assert "incurred" in totals(read(long("Note,ay,age,paid,case,incurred", ("", 1.1, 0.7, 1.9))))


def test_a_title_dates_ages_that_are_whole_years(read):
    book = read('"Valued as of June 30, 2025"\n' + triangle("Paid") + triangle("Reported", 2))
    assert book.date_of(book.valuation) == "June 30, 2025"
    assert "if the years are calendar years" in book.reading.warnings[0]


def test_a_policy_period_may_end_in_a_year_alone(read):
    book = read(re.sub(r"(?m)^20(\d\d),", lambda year: f"7/1/20{year[1]}-{int(year[1]) + 1},", triangle("Paid")))
    assert (book.date_of(book.valuation), totals(book)) == ("June 30, 2025", PAID)


@pytest.mark.parametrize(
    ("title", "is_warned_of"),
    [("Ceded paid", True), ("Ultimate losses", True), ("Incurred ALAE", True), ("Average ceded paid", False)],
)
def test_losses_of_a_kind_that_is_not_used_are_a_warning(title, is_warned_of, read):
    book = read(triangle("Paid") + triangle(title, 2))
    assert (totals(book), any(title in warning for warning in book.reading.warnings)) == (PAID, is_warned_of)


def test_titles_under_their_tables_are_not_taken_for_the_next(read):
    text = triangle("") + triangle("Table 1: paid losses", 2) + "Table 2: reported losses\n"
    with pytest.raises(InputError, match="may be for the table above it"):
        read(text)
    assert totals(read(text, columns={"b3:f7": "paid", "b11:f15": "reported"})) == {"paid": 4100, "reported": 8200}


def test_a_segment_may_be_named_in_brackets(read):
    book = read(triangle("Paid (Motor) ($000)", 5) + triangle("Paid (Marine) ($000)", 2))
    assert ([each.name for each in book.segments], book.adds_up) == (["Motor", "Marine"], True)


CLAIMS = """Claimant,Claim No,Date of Loss,Valuation Date,Paid
Zzyzx,C1,2023-03-20,2023-12-31,40
Zzyzx,C1,2023-03-20,2024-12-31,70
Zzyzx,C2,2024-05-20,2024-12-31,20
"""


def test_large_claims_listed_beside_triangles_are_not_taken_for_the_book(tmp_path):
    def read_with(other, **hints):
        with zipfile.ZipFile(tmp_path / "book.zip", "w") as archive:
            archive.writestr("large.csv", CLAIMS)
            archive.writestr("other.csv", other)
        return read_book(tmp_path / "book.zip", None, Hints(**hints))

    chart = tmp_path / "map.toml"
    for book in (read_with(triangle("Paid"), write_map=chart), read_with(triangle("Paid"), map=chart)):
        assert totals(book) == PAID
        assert "the claims listed in 'large.csv'" in book.reading.warnings[0]
    assert totals(read_with(triangle("Paid"), sheets=["large.csv"])) == {"paid": 90}
    assert totals(read_with("Year,Valuation date,Paid\n2023,2024-12-31,70\n2024,2024-12-31,20\n")) == {"paid": 90}


def test_a_triangle_over_a_listing_is_not_taken_for_its_titles(read):
    with pytest.raises(InputError, match="row 9: lists claims under a triangle"):
        read(triangle("Paid") + CLAIMS)


def test_claimants_names_are_neither_segments_nor_labels(read):
    with pytest.raises(InputError, match="is a listing of claims") as refusal:
        read(long("Claimant,Accident year,age,paid", ("Zzyzx", 5), ("Zzyzy", 2)))
    book = read(triangle("Paid") + triangle("Reported", 2) + triangle("Closed counts") + CLAIMS)
    assert totals(book) == {"paid": 4100, "reported": 8200}
    assert "Zzyz" not in f"{refusal.value} {book.reading} {book.notes}"


def test_losses_that_are_all_negative_are_refused(read):
    with pytest.raises(InputError, match="change their signs"):
        read(triangle("Paid", -1))


def test_a_files_name_may_say_that_it_is_incremental(tmp_path):
    path = tmp_path / "paid_incremental.csv"
    path.write_text(triangle("", rows=[np.diff(row, prepend=0).tolist() for row in ROWS]))
    assert totals(read_book(path)) == PAID


def test_a_total_that_is_less_than_its_parts_gives_no_total(read):
    assert not read(triangle("Paid, Total", 4) + triangle("Paid, Motor", 2) + triangle("Paid, Marine", 3)).adds_up


def test_a_total_among_many_segments_is_found_by_its_numbers(read):
    rng = np.random.default_rng(0)
    parts = rng.integers(50, 900, (20, 8, 8)).cumsum(axis=2)
    cells = {f"Class {at}": part for at, part in enumerate(parts)} | {"Acme": parts.sum(0), "Fleet": parts[:4].sum(0)}
    rows = [f"{n},{2017 + y},{a + 1},{c[y, a]}" for n, c in cells.items() for y in range(8) for a in range(8 - y)]
    book = read("\n".join(["segment,origin,lag,paid", *rows, ""]))
    assert totals(book) == {"paid": sum(parts[:, year, 7 - year].sum() for year in range(8))}


def test_the_flag_beats_a_title(read):
    assert totals(read(triangle("Reported losses"), measure="paid")) == PAID


UNMET = [
    ({"columns": {"payd": "paid"}}, '"payd" = "paid" under .review.columns. matches no header'),
    ({"columns": {"vintage": "accident_year"}}, '"vintage" = "accident_year" .* matches no header'),
    ({"measure": "alae"}, "--measure alae fits none"),
    ({"incremental": True}, "is said to be incremental, but it rises"),
]


@pytest.mark.parametrize(("hints", "cause"), UNMET)
def test_what_the_user_says_is_never_dropped_in_silence(hints, cause, read):
    with pytest.raises(InputError, match=cause):
        read(triangle("Paid losses") + triangle("Reported losses", 2), **hints)


def test_all_doubts_are_told_at_once_and_offer_only_what_fits(read):
    falling = [np.diff(row, prepend=0)[::1].tolist() for row in ROWS]
    level = [[1000 - 5 * age for age in range(len(row))] for row in ROWS]
    with pytest.raises(InputError) as refusal:
        read(triangle("Paid losses", rows=falling) + triangle("Incurred losses", rows=level))
    assert "mostly falls with age" in str(refusal.value) and "does not develop upward" in str(refusal.value)
    with pytest.raises(InputError, match="nothing says") as refusal:
        read(triangle("Table 1", rows=level))
    assert '"incurred_with_ibnr"' in str(refusal.value) and "paid" not in str(refusal.value)


def test_a_long_table_under_unknown_headers_is_found_by_its_numbers(read):
    rows = [f"{2020 + at};{age};{cell}" for at, row in enumerate(ROWS) for age, cell in enumerate(row)]
    assert totals(read("\n".join(["Rok;Opoznienie;Kwota", *rows, ""]), measure="paid")) == PAID


def test_premium_of_no_segment_is_a_warning(read):
    book = read(
        "segment,year,age,paid\nA,2023,12,5\nA,2023,24,8\nA,2024,12,6\nB,2023,12,3\nB,2023,24,9\nB,2024,12,4\n"
        "\nYear,Premium\n2023,20\n2024,30\n"
    )
    assert np.isnan([each.premium for each in book.segments]).all()
    assert "is of no segment" in book.reading.warnings[0]


@pytest.mark.parametrize("title", ["Part 2", "Part 1", "Source: Schedule P, Part 2 less Part 4"])
def test_a_part_of_something_else_is_no_part_of_schedule_p(title, read):
    assert totals(read(f'"{title}"\n' + triangle("Reported losses"))) == {"reported": 4100}
