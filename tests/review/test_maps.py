"""A map reads its own file, the next one, and after an edit a file that was refused."""

import csv
import tomllib

import numpy as np
import pytest

from schedule_p.errors import InputError
from schedule_p.readers.triangles.files import read_book
from schedule_p.readers.triangles.hints import Hints

SHARES = {"Paid": [0.3, 0.6, 0.8, 0.9, 0.95, 0.97], "Reported": [0.6, 0.85, 0.95, 0.98, 0.99, 1]}
SIZES = {"Motor": 1000, "Marine": 2700}


def amounts(measure, segment, year, last):
    return [round(SIZES[segment] * (year - 2009) * share) for share in SHARES[measure][: last - year + 1]]


def wide(measure, segment, years, last, corner="Accident year"):
    ages = [12 * lag for lag in range(1, last - years[0] + 2)]
    return [[corner, *ages], *([year, *amounts(measure, segment, year, last)] for year in years)]


def ratios(years, last):
    return [["Link ratios"], ["Year", "12-24", "24-36"], *([year, 1.5, 1.2] for year in years if year < last), []]


def stacked(years, last):
    rows = [[f"Acme, as of 12/31/{last}"]]
    for segment in SIZES:
        rows.append([f"Segment: {segment}"])
        for measure in SHARES:
            rows += [[f"{measure} losses at December 31, {last}"], *wide(measure, segment, years, last), []]
            rows += ratios(years, last)
    return rows


def beside(blocks):
    width = max(len(row) for block in blocks for row in block) + 1
    return [[cell for row in rows for cell in [*row, *[""] * (width - len(row))]] for rows in zip(*blocks, strict=True)]


def side_by_side(years, last, corner="Accident year", order=tuple(SHARES)):
    return beside([[[f"{measure} losses"], *wide(measure, "Motor", years, last, corner)] for measure in order])


def shared_origins(years, last):
    lags = range(1, last - years[0] + 2)
    rows = [["AY", *(f"{measure}_{12 * lag}" for measure in SHARES for lag in lags), "Premium"]]
    for year in years:
        own = [[*amounts(measure, "Motor", year, last), *[""] * (year - years[0])] for measure in SHARES]
        rows.append([year, *own[0], *own[1], 20 * year])
    return rows


def by_year_end(years, last):
    rows = []
    for measure in SHARES:
        cells = [[year, *[""] * (year - years[0]), *amounts(measure, "Motor", year, last)] for year in years]
        rows += [[f"{measure} losses"], ["Accident year", *range(years[0], last + 1)], *cells]
        rows += [["Total", *[""] * (last - years[0]), sum(row[-1] for row in cells)], []]
    return rows


def on_its_side(years, last):
    rows = []
    for measure in SHARES:
        own = [amounts(measure, "Motor", year, last) for year in years]
        rows += [[f"{measure} losses"], ["Age", *years]]
        rows += [*([12 * lag + 12, *(row[lag] for row in own if lag < len(row))] for lag in range(len(own[0]))), []]
    return [*rows, ["Accident year", *years], ["Earned premium", *(20 * year for year in years)]]


def long(years, last):
    return [["segment", "accident_year", "valuation", *SHARES, "premium"]] + [
        [segment, year, f"{year + lag}-12-31", *cells, 20 * year]
        for segment in SIZES
        for year in years
        for lag, cells in enumerate(zip(*(amounts(measure, segment, year, last) for measure in SHARES), strict=True))
    ]


def pivot(years, last):
    header, *rows = long(years, last)
    blank = [
        [a if a != b else "" for a, b in zip(row[:2], before, strict=False)]
        for row, before in zip(rows, [header, *rows], strict=False)
    ]
    return [header, *([*labels, *row[2:]] for labels, row in zip(blank, rows, strict=True))]


LAYOUTS = {
    "stacked": stacked,
    "side by side": side_by_side,
    "blank corners": lambda years, last: side_by_side(years, last, corner=""),
    "shared origins": shared_origins,
    "by year-end": by_year_end,
    "on its side": on_its_side,
    "long": long,
    "unknown ages": lambda years, last: [
        ["Paid losses"],
        ["Accident year", *"abcde"[: last - years[0] + 1]],
        *wide("Paid", "Motor", years, last)[1:],
    ],
    "pivot": pivot,
    "newest first": lambda years, last: [
        ["Paid losses"],
        *(rows := wide("Paid", "Motor", years, last))[:1],
        *rows[:0:-1],
    ],
    "premium in a row": lambda years, last: [
        ["Paid losses"],
        *wide("Paid", "Motor", years, last),
        ["Premium", *(20 * year for year in years)],
    ],
}
NEXT = {"a diagonal": range(2020, 2024), "and a year": range(2020, 2025), "and the oldest dropped": range(2021, 2025)}


@pytest.fixture
def read(tmp_path):
    def from_rows(rows, **hints):
        with (tmp_path / "book.csv").open("w", newline="") as file:
            csv.writer(file).writerows(rows)
        return read_book(tmp_path / "book.csv", None, Hints(**hints))

    return from_rows


@pytest.fixture
def chart(tmp_path):
    return tmp_path / "map.toml"


def edit(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new, 1))


@pytest.mark.parametrize("gained", NEXT)
@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_map_reads_the_next_file(layout, gained, read, chart):
    first = read(LAYOUTS[layout](range(2020, 2024), 2023), write_map=chart)
    years = NEXT[gained]
    book = read(LAYOUTS[layout](years, 2024), map=chart)
    assert (book.valuation_year, len(book.segments)) == (2024, len(first.segments))
    assert len(book.reading.warnings) == len(first.reading.warnings) == (layout == "unknown ages")
    for segment, before in zip(book.segments, first.segments, strict=True):
        assert segment.triangles.keys() == before.triangles.keys()
        for measure, cells in segment.triangles.items():
            right = [amounts(measure.title(), segment.name or "Motor", year, 2024) for year in years]
            assert [row[np.isfinite(row)].tolist() for row in cells] == right
        if np.isfinite(before.premium).any():
            assert segment.premium.tolist() == [20 * year for year in years]


def test_triangles_that_change_places_are_not_confused(read, chart):
    years = range(2020, 2024)
    read(side_by_side(years, 2023), write_map=chart)
    with pytest.raises(InputError, match="'Paid losses' no longer stands over it"):
        read(side_by_side(years, 2023, order=["Reported", "Paid"]), map=chart)
    rows = stacked(years, 2023)
    read(rows, write_map=chart)
    middle = rows.index(["Segment: Marine"])
    motor, marine = read([*rows[middle:], *rows[1:middle]], map=chart).segments
    assert (motor.latest("reported")[-1], marine.latest("reported")[-1]) == (8400, 22_680)


def test_a_triangle_that_the_map_does_not_know_is_a_warning(read, chart):
    paid, reported = ([[f"{m} losses"], *wide(m, "Motor", range(2020, 2024), 2023), []] for m in SHARES)
    read(paid, write_map=chart)
    assert "has the shape of a triangle" in read(paid + reported, map=chart).reading.warnings[0]
    with pytest.raises(InputError, match="no row under 'Paid losses'"):
        read(reported, map=chart)


def test_a_refused_file_is_read_after_one_edit(read, chart):
    rows = [["Tabela"], *wide("Paid", "Motor", range(2020, 2024), 2023)]
    with pytest.raises(InputError, match="is the map so far"):
        read(rows, write_map=chart)
    assert "# DOUBT: nothing says what this triangle holds" in chart.read_text()
    with pytest.raises(InputError, match=r'the measure "."; write the right one'):
        read(rows, map=chart)
    assert read(rows, map=chart, measure="reported").segments[0].triangles.keys() == {"reported"}
    edit(chart, 'measure = "?"', 'measure = "paid"')
    assert read(rows, map=chart).segments[0].latest("paid").tolist() == [9900, 9600, 7800, 4200]


def test_a_map_beats_the_words_and_the_numbers(read, chart):
    rows = [["Paid losses"], *wide("Paid", "Motor", range(2020, 2024), 2023)]
    read(rows, write_map=chart)
    edit(chart, 'measure = "paid"', 'measure = "reported"')
    edit(chart, 'basis = "cumulative"', 'basis = "incremental"')
    edit(chart, 'cells = "B3:E6"', 'cells = "B4:E6"')
    assert read(rows, map=chart).segments[0].latest("reported").tolist() == [20_400, 11_700, 4200]


def test_a_map_written_by_hand_has_fixed_cells_and_says_when_the_table_outgrows_them(read, chart):
    chart.write_text('[[block]]\nmeasure = "paid"\ncells = "B2:E5"\norigins = "column A"\nages = "row 1"\n')
    assert read(wide("Paid", "Motor", range(2020, 2024), 2023), map=chart).reading.warnings == []
    assert (
        "table runs on past B2:E5"
        in read(wide("Paid", "Motor", range(2020, 2025), 2024), map=chart).reading.warnings[0]
    )


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('measure = "paid"', 'measure = "payd"', r"map.toml.*block\[1\].measure: should be one of"),
        ('origins = "column A"', 'origins = "A"', "should be a column or a row"),
        ('segment = "Motor"', 'segmnt = "Motor"', "segmnt: unknown"),
        ('total = ""', 'total = "Al"', "has no segment 'Al'"),
    ],
)
def test_a_slip_in_a_map_is_an_error(old, new, cause, read, chart):
    rows = stacked(range(2020, 2024), 2023)
    read(rows, write_map=chart)
    edit(chart, old, new)
    with pytest.raises(InputError, match=cause):
        read(rows, map=chart)


def test_writing_a_map_loses_nothing_and_keeps_text_as_text(read, chart, tmp_path):
    title = 'Paid losses "x"\n[[block]] \\ #1 é'
    rows = [[title], *wide("Paid", "Motor", range(2020, 2024), 2023)]
    with pytest.raises(InputError, match="exists, and is not a map"):
        read(rows, write_map=tmp_path / "book.csv")
    read(rows, write_map=chart)
    assert [block["title"] for block in tomllib.loads(chart.read_text(encoding="utf-8"))["block"]] == [title]
    edit(chart, 'segment = ""', 'segment = "Mine"')
    read(rows, write_map=chart)
    assert "Mine" in (tmp_path / "map.toml.bak").read_text(encoding="utf-8")


def test_a_listing_of_claims_has_a_map_too(read, chart):
    rows = [["Claim number", "Loss date", "Valuation date", "Paid"]]
    rows += [[1, "2023-03-14", "2023-12-31", 5], [1, "2023-03-14", "2024-12-31", 8], [2, "2024-05-16", "2024-12-31", 7]]
    read(rows, write_map=chart)
    assert tomllib.loads(chart.read_text())["listing"]["paid"] == ["Paid"]
    assert read(rows, map=chart).segments[0].latest("paid").tolist() == [8, 7]


@pytest.mark.slow
def test_the_command_writes_and_follows_a_map(review, read, tmp_path):
    read(side_by_side(range(2020, 2024), 2023))
    guessed = review("book.csv", "--write-map", "map.toml", "--format", "json").json
    edit(tmp_path / "map.toml", 'measure = "reported"', 'measure = "ignore"')
    mapped = review("book.csv", "--map", "map.toml", "--format", "json").json
    assert (guessed["total"]["reported"], mapped["total"]["reported"], mapped["total"]["paid"]) == (
        41_630,
        None,
        31_500,
    )
