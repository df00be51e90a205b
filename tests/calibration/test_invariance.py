"""Changes to the files that must change no factor."""

import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from part_1_rows import Row, write_companies, write_part_1
from warehouses import tables_of

FACTORS = "select lob, points, prf, risk_charge, prf_low, prf_high from premium_risk_factors"
seeded = settings(max_examples=5, derandomize=True, deadline=None, database=None)
seeds = st.integers(0, 10**6)


def market(chance):
    """Amounts are multiples of 100, so that whole percentages of them are whole."""
    rows = []
    for code in range(1, 13):
        for line in chance.sample(["B", "H1", "H2", "J"], 3):
            size = chance.choice([3, 12, 400])
            for year in range(2003, 2011):
                premium = 100 * chance.randint(0, 2 * size)
                for statement in range(max(year, 2009), 2010 if code == 12 else 2011):
                    rows.append(Row(code, year, 100 * chance.randint(0, 2 * size), premium, statement, line))
    return rows


def factors(folder, *files):
    found = tables_of(folder, files).rows(FACTORS)
    assert all(points > 0 for _, points, *_ in found)
    return found


@seeded
@given(seed=seeds)
def test_shuffling_rows_and_splitting_the_file(tmp_path_factory, seed):
    folder, chance = tmp_path_factory.mktemp("split"), random.Random(seed)
    rows = market(chance)
    whole = factors(folder / "whole", write_part_1(folder / "whole.csv", rows))
    chance.shuffle(rows)
    cut, overlap = chance.randrange(10, len(rows)), chance.randrange(10)
    parts = [write_part_1(folder / "a.csv", rows[:cut]), write_part_1(folder / "b.csv", rows[cut - overlap :])]
    assert factors(folder / "parts", *parts) == whole


@seeded
@given(seed=seeds, first=st.integers(1, 49), second=st.integers(1, 49))
def test_splitting_a_company_into_pool_members(tmp_path_factory, seed, first, second):
    folder, chance = tmp_path_factory.mktemp("pool"), random.Random(seed)
    rows, split = market(chance), chance.randint(1, 12)
    whole = factors(folder / "whole", write_part_1(folder / "whole.csv", rows))
    shares = {101: first, 102: second, 103: 100 - first - second}
    members = [
        row._replace(
            company=code, premium=row.premium * share // 100, incurred=row.incurred * share // 100, pooling=share
        )
        for row in rows
        if row.company == split
        for code, share in shares.items()
    ]
    pooled = write_part_1(folder / "pooled.csv", [row for row in rows if row.company != split] + members)
    groups = write_companies(folder / "companies.csv", [(code, "Member", 77) for code in shares])
    assert factors(folder / "pooled", pooled, groups) == [pytest.approx(row, abs=1e-12) for row in whole]
