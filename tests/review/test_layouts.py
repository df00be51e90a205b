"""One book in many layouts, with other figures beside it, gives the same triangles or a refusal."""

import csv
import random

import numpy as np
import pytest

from schedule_p.errors import InputError
from schedule_p.readers.triangles.files import read_book

YEARS, FIRST = 6, 2018
NAMES = {
    "paid": ["Paid", "Paid loss", "Paid Claims", "Cumulative paid losses ($000)", "CumPaidLoss"],
    "reported": ["Reported", "Reported loss", "Reported Claims", "Case incurred", "Incurred"],
}
ORIGINS = [str, lambda year: f"{year}-01-01", lambda year: f"12/31/{year}", lambda year: f"AY {year}"]


def book_of(rng):
    size = np.array([rng.uniform(4000, 9000) for _ in range(YEARS)])[:, None]
    noise = np.array([[rng.uniform(0.8, 1.2) for _ in range(YEARS)] for _ in range(YEARS)])
    paid = np.round((size * [0.3, 0.25, 0.2, 0.1, 0.05, 0.02] * noise).cumsum(axis=1))
    reported = np.round(paid + size * [0.4, 0.3, 0.15, 0.1, 0.05, 0.02] * noise.T)
    counts = np.round(size * rng.choice([0.01, 0.1, 3]) * [0.8, 0.95, 0.99, 1, 1, 1])
    return {"paid": paid, "reported": reported}, counts


def others_of(book, counts, rng):
    """Each with its title, and whether it fills the square."""
    paid, reported = book["paid"], book["reported"]
    others = [
        (rng.choice(["Reported counts", "Reported claims", "Reported", "Number of claims"]), counts, False),
        (rng.choice(["Closed", "Closed claims"]), np.round(0.9 * counts), False),
        (
            rng.choice(["Reported severity", "Average reported", "Reported Severities"]),
            np.round(1000 * reported / counts),
            False,
        ),
        (rng.choice(["Paid to reported", "Paid"]), np.round(paid / reported, 3), False),
        (rng.choice(["Incremental paid", "Payments"]), np.diff(paid, prepend=0), False),
        (rng.choice(["Projected", "Paid loss", "Chain ladder"]), paid, True),
        (
            rng.choice(["Paid loss development", "Link ratios"]),
            np.round(np.roll(paid, -1, axis=1) / paid, 3).clip(1.001),
            False,
        ),
        ("Case reserves", reported - paid, False),
    ]
    return rng.sample(others, rng.randrange(4))


def wide(tables, rng):
    origin, filler = rng.choice(ORIGINS), rng.choice(["", "", 0, "-"])
    ages = rng.choice([range(12, 12 * YEARS + 1, 12), range(YEARS), range(1, YEARS + 1)])
    blocks = []
    for title, cells, is_square in tables:
        rows = [
            [
                origin(FIRST + row),
                *(f"{cell:g}" if is_square or row + age < YEARS else filler for age, cell in enumerate(cells[row])),
            ]
            for row in range(YEARS)
        ]
        footer = [["Total", *range(1000, 1000 + YEARS)]] * rng.randrange(2)
        blocks.append([[title], [rng.choice(["Accident year", "", "AY"]), *ages], *rows, *footer, []])
    if rng.random() < 0.7:
        return [row for block in blocks for row in block]
    blocks = [[[*row, *[""] * (YEARS + 2 - len(row))] for row in [*block, []][: YEARS + 3]] for block in blocks]
    return [[cell for row in rows for cell in row] for rows in zip(*blocks, strict=True)]


def long(tables, rng):
    tables, origin = [table for table in tables if not table[2]], rng.choice(ORIGINS)
    heading, age_of = rng.choice(
        [
            ("age_months", lambda year, age: 12 * age + 12),
            ("Lag", lambda year, age: age),
            ("Calendar Year", lambda year, age: year + age),
            ("Evaluation date", lambda year, age: f"31/12/{year + age}"),
        ]
    )
    rows = [
        [origin(FIRST + row), age_of(FIRST + row, age), *(f"{cells[row, age]:g}" for _, cells, _ in tables)]
        for row in range(YEARS)
        for age in range(YEARS - row)
    ]
    rng.shuffle(rows)
    return [["Accident year", heading, *(title for title, _, _ in tables)], *rows]


def read_layout(seed, folder):
    """The triangles as read and as meant, or None for a refusal."""
    rng = random.Random(seed)
    book, counts = book_of(rng)
    tables = [(rng.choice(NAMES[measure]), cells, False) for measure, cells in book.items()] + others_of(
        book, counts, rng
    )
    rng.shuffle(tables)
    with (folder / f"{seed}.csv").open("w", newline="") as file:
        csv.writer(file).writerows(rng.choice([wide, long])(tables, rng))
    try:
        [segment] = read_book(folder / f"{seed}.csv").segments
    except InputError:
        return None
    known = np.add(*np.indices((YEARS, YEARS))) < YEARS
    return segment, {measure: np.where(known, cells, np.nan) for measure, cells in book.items()}


@pytest.mark.parametrize("first", range(0, 120, 40))
def test_the_same_triangles_or_a_refusal(first, tmp_path):
    found = {seed: read_layout(seed, tmp_path) for seed in range(first, first + 40)}
    for seed, (segment, meant) in ((seed, each) for seed, each in found.items() if each):
        assert segment.years[0] == FIRST
        for measure, cells in meant.items():
            np.testing.assert_array_equal(segment.triangle(measure), cells, f"seed {seed}, {measure}")
    assert sum(map(bool, found.values())) >= 28
