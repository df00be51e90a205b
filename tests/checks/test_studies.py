"""Checks that the filings can supply what a study asks for."""

import pytest


@pytest.fixture
def mixed(row):
    """Company 1 has only Part 1's incurred, and company 2 only Part 2's."""
    return {
        "with28": [row(year, {3: 1000, 28: 700}) for year in (2015, 2016)],
        "without28": [row(2016, {3: 1000}, company="2")],
        "part2": [row(2016, {10: 600}, company="2", part=2)],
    }


def test_a_study_from_before_the_first_statement(findings_of, mixed):
    [finding] = findings_of("studies_have_data_points", "[studies.early]\nas_of_year = 2001", **mixed)
    assert finding["message"].startswith("Study early has no data points")
    assert finding["message"].endswith("up to 2001.")


def test_points_that_lack_the_basis_of_their_study(findings_of, mixed):
    found = findings_of("data_points_have_incurred", '[studies.lae]\nloss_basis = "loss_lae"', **mixed)
    assert [finding["message"].split(", from")[0] for finding in found] == [
        "Study baseline, lob B: points with premium but no latest year-end in Part 2 are left out: 2",
        "Study lae, lob B: points with premium but no Part 1 column 28 are left out: 1",
    ]


def test_the_file_that_lowers_the_default_basis_is_named(findings_of, mixed):
    [finding] = findings_of("sources_share_a_loss_basis", **mixed)
    assert finding["source_file"].endswith("without28.csv")
    assert findings_of("sources_share_a_loss_basis", '[studies.baseline]\nloss_basis = "loss_dcc"', **mixed) == []
