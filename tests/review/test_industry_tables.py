"""reserve_development, calendar_year_results and hindsight_ratios, on statements small enough to work out by hand."""

import csv
from itertools import count

import numpy as np
import pytest
from pytest import approx
from warehouses import tables_of

COLUMNS = [*map(str, range(1, 11))]


@pytest.fixture
def tables_from(tmp_path):
    """Tables from {(company, statement_year, part): {accident_year: amounts by age, or premium in Part 1}}."""
    numbers = count()

    def build(parts):
        folder = tmp_path / str(next(numbers))
        folder.mkdir()
        with (folder / "parts.csv").open("w", newline="") as file:
            writer = csv.writer(file)
            writer.writerow(["company_code", "statement_year", "line", "part", "accident_year", *COLUMNS])
            for (company, year, part), rows in parts.items():
                for accident_year, amounts in rows.items():
                    cells = [None, None, amounts, *[None] * 7] if part == 1 else [None] * (10 - len(amounts)) + amounts
                    writer.writerow([company, year, "D", part, accident_year, *cells])
        return tables_of(folder, [folder / "parts.csv"])

    return build


def moves(tables, accident_year):
    return tables.rows(
        """select calendar_year, incurred_change, change_to_initial, cumulative_change_to_initial
        from reserve_development where accident_year = $1 order by calendar_year""",
        [accident_year],
    )


def test_each_move_is_a_share_of_the_first_estimate(tables_from):
    tables = tables_from({(1, 2010, 2): {2008: [100, 120, 90], 2009: [200, 190], 2010: [300]}})
    assert moves(tables, 2008) == [approx((2009, 20, 0.2, 0.2)), approx((2010, -30, -0.3, -0.1))]
    assert moves(tables, 2009) == [approx((2010, -10, -0.05, -0.05))]
    assert moves(tables, 2010) == []


def test_a_restatement_or_an_entrant_is_not_development(tables_from):
    tables = tables_from(
        {
            (1, 2009, 2): {2008: [100, 110]},
            (1, 2010, 2): {2008: [500, 600, 660]},
            (2, 2010, 2): {2008: [None, None, 9000]},
        }
    )
    assert moves(tables, 2008) == [approx((2009, 10, 0.1, 0.1)), approx((2010, 60, 0.11, 0.21))]


def test_a_year_not_seen_at_12_months_has_amounts_but_no_shares(tables_from):
    assert moves(tables_from({(1, 2010, 2): {2008: [None, 120, 90]}}), 2008) == [(2010, -30, None, None)]


def test_calendar_year_results(tables_from):
    tables = tables_from(
        {
            (1, 2010, 2): {2008: [100, 120, 90], 2009: [200, 190], 2010: [300]},
            (1, 2010, 1): {2008: 200, 2009: 250, 2010: 400},
            # Premium without losses must not lower the loss ratio.
            (2, 2010, 1): {2010: 5000},
        }
    )
    rows = tables.rows(
        """select calendar_year, prior_development, prior_development_ratio, initial_loss_ratio, calendar_loss_ratio,
        reason from calendar_year_results order by 1"""
    )
    partial = "The statements do not show all the prior accident years."
    assert rows == [
        (2008, None, None, 0.5, None, partial),
        (2009, None, None, 0.8, None, partial),
        (2010, -40, approx(-0.1), 0.75, approx(0.65), None),
    ]


def squares(seed):
    """Paid, reported and incurred [accident year from 2001, age], and premium."""
    random = np.random.default_rng(seed)
    paid = np.cumsum(random.integers(50, 150, (12, 10)) * np.arange(10, 0, -1), axis=1)
    reported = paid + random.integers(100, 300, (12, 10)) * np.arange(10, 0, -1)
    incurred = reported + random.integers(100, 300, (12, 10)) * np.arange(10, 0, -1)
    return paid, reported, incurred, random.integers(8000, 12000, 12)


def statement(year, paid, reported, incurred, premium):
    shown = range(year - 9, year + 1)
    parts = {
        (1, year, part): {each: square[each - 2001, : year - each + 1].tolist() for each in shown}
        for part, square in ((2, incurred), (3, paid), (4, incurred - reported))
    }
    return parts | {(1, year, 1): {each: int(premium[each - 2001]) for each in shown}}


def hindsight(tables, column):
    return dict(tables.rows(f"select method, {column} from hindsight_ratios where accident_year = 2010"))


def test_hindsight_ratios_agree_with_plain_arithmetic(tables_from):
    paid, reported, incurred, premium = book = squares(1)
    tables = tables_from(statement(2010, *book) | statement(2011, *book) | statement(2012, *book))

    def to_ultimate(square, age):
        factor = incurred[0, 9] / square[0, 9]
        for start in range(age, 9):
            factor *= square[: 9 - start, start + 1].sum() / square[: 9 - start, start].sum()
        return factor

    loss_ratio = sum(reported[year, 9 - year] for year in range(10)) / sum(
        premium[year] / to_ultimate(reported, 9 - year) for year in range(10)
    )
    expected = loss_ratio * premium[9]
    ultimates = {}
    for name, square in (("paid", paid), ("reported", reported)):
        ultimates[f"{name}_development"] = square[9, 0] * to_ultimate(square, 0)
        ultimates[f"{name}_bornhuetter_ferguson"] = square[9, 0] + expected * (1 - 1 / to_ultimate(square, 0))
    ultimates |= {"selected": sum(ultimates.values()) / 4, "expected_loss_ratio": expected, "carried": incurred[9, 0]}
    unpaid = {method: ultimate - paid[9, 0] for method, ultimate in ultimates.items()}
    outcome = incurred[9, 2] - paid[9, 0]

    assert hindsight(tables, "estimated_unpaid") == approx(unpaid)
    assert hindsight(tables, "hindsight_ratio") == approx({method: outcome / each for method, each in unpaid.items()})
    assert set(hindsight(tables, "hindsight_age_months").values()) == {36}
    # No statement is their own, and 2012 has not yet developed.
    with_methods = tables.rows("select distinct accident_year from hindsight_ratios where method != 'carried'")
    assert sorted(with_methods) == [(2010,), (2011,)]


def test_nothing_after_the_valuation_reaches_an_estimate(tables_from):
    # The later statements differ in every cell, restated history and premium included.
    one, other = (tables_from(statement(2010, *squares(1)) | statement(2011, *squares(seed))) for seed in (2, 3))
    assert len(hindsight(one, "estimated_unpaid")) == 7
    assert None not in hindsight(one, "estimated_unpaid").values()
    assert hindsight(one, "estimated_unpaid") == hindsight(other, "estimated_unpaid")
    assert hindsight(one, "hindsight_unpaid")["carried"] != hindsight(other, "hindsight_unpaid")["carried"]


def test_a_method_without_its_data_says_so(tables_from):
    parts = statement(2010, *squares(1)) | statement(2011, *squares(1))
    reasons = hindsight(tables_from({key: rows for key, rows in parts.items() if key[2] != 4}), "reason")
    assert {method for method, reason in reasons.items() if reason} == {
        "reported_development",
        "reported_bornhuetter_ferguson",
    }


def test_the_public_data_moves_as_in_the_papers(public_tables):
    """Walling and Brandt's Exhibit 1 for 2000 to 2007, and Forray and Ballweg's cycle."""
    printed = {
        "B": [-0.7, 0.2, -0.5, -1.5, -2.4, -3.0, -3.3, -1.6],
        "C": [8.6, 8.8, 4.7, 1.4, 0.5, -0.2, -2.4, -3.8],
    }
    for line, ratios in printed.items():
        ours = public_tables.rows(
            "select prior_development_ratio from calendar_year_results where line = $1 and calendar_year >= 2000 "
            "order by calendar_year",
            [line],
        )
        assert np.corrcoef(np.ravel(ours), ratios)[0, 1] > 0.5
    adverse = public_tables.rows(
        """select accident_year from hindsight_ratios where method = 'carried'
        group by all having sum(hindsight_unpaid) > sum(estimated_unpaid) order by all"""
    )
    assert adverse == [(1999,), (2000,)]
    suspect = (
        "select prior_development_ratio, reason from calendar_year_results where (line, calendar_year) = ('D', 2001)"
    )
    assert public_tables.rows(suspect) == [(None, "The year's premium is suspect.")]
