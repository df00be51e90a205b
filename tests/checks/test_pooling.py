"""Checks of what the companies file and the pooling percentages declare."""

import pytest

LOSS_RATIOS = [0.612, 0.743, 0.551, 0.908, 0.667, 0.702]


def companies(*groups):
    return [{"company_code": code, "company_name": "A", "group_code": group} for code, group in enumerate(groups, 1)]


@pytest.fixture
def members(row):
    """Companies of different sizes with the same loss ratios."""

    def rows(*percentages, loss_ratios=LOSS_RATIOS):
        return [
            row(2016 - age, {3: 1733 * code, 28: round(1733 * code * loss_ratio), 34: percent}, company=code)
            for code, percent in enumerate(percentages, 1)
            for age, loss_ratio in enumerate(loss_ratios)
        ]

    return rows


@pytest.mark.parametrize(
    ("percentages", "total"),
    [
        ((60, 30, 10), None),
        ((33.3, 33.3, 33.3), None),
        ((100, 70, 30), None),
        ((0, 0, None), None),
        ((60, 30, 9), "99"),
        ((0.1, 0, 0), "0.1"),
    ],
)
def test_pooling_percentages(findings_of, members, percentages, total):
    found = findings_of("pooling_percentages_add_up", part1=members(*percentages), companies=companies(7, 7, 7))
    assert [f"group 7 add to {total}%" in finding["message"] for finding in found] == ([True] if total else [])


def test_a_combined_statement_is_no_member(findings_of, members):
    listed = [company | {"combined": company["company_code"] == 3} for company in companies(7, 7, 7)]
    assert findings_of("pooling_percentages_add_up", part1=members(60, 40, 60), companies=listed) == []


def test_a_pooled_company_with_no_group(findings_of, members):
    found = findings_of("pooled_companies_have_a_group", part1=members(60, 40, 0), companies=companies(7, "", ""))
    assert [finding["company_code"] for finding in found] == ["2"]


def test_no_companies_file_is_said_once(findings_of, members):
    [finding] = findings_of("data_findings", part1=members(60, 40))
    assert finding["check_name"] == "companies_file_is_given"
    assert "pooling could not be applied" in finding["message"]
    assert finding["message"].endswith("2 of 2.")


def test_a_declared_pool_has_no_finding(findings_of, members):
    assert findings_of("data_findings", part1=members(60, 40), companies=companies(7, 7)) == []


def test_a_company_missing_from_the_companies_file(findings_of, members):
    found = findings_of("companies_file_lists_every_company", part1=members(0, 0), companies=companies(7))
    assert [finding["company_code"] for finding in found] == ["2"]


@pytest.mark.parametrize(("percentages", "groups"), [((0, 0), (7, 7)), ((60, 0), (7, 7)), ((60, 40), (7, 8))])
def test_a_pool_that_is_not_declared(findings_of, members, percentages, groups):
    first, second = findings_of(
        "matching_companies_are_pooled", part1=members(*percentages), companies=companies(*groups)
    )
    assert "match those of company 2 in at least 6 accident years from 2011 to 2016" in first["message"]
    assert second["company_code"] == "2"


def test_ratios_either_side_of_a_round_number_match(findings_of, row):
    rows = [
        row(2016 - age, {3: 1000, 28: incurred - code % 2}, company=code)
        for code in (1, 2)
        for age, incurred in enumerate([600, 700, 550, 900, 650])
    ]
    assert len(findings_of("matching_companies_are_pooled", part1=rows)) == 2


@pytest.mark.parametrize("loss_ratios", [LOSS_RATIOS[:4], [0.65] * 10, [0] * 10], ids=["brief", "flat", "no losses"])
def test_matches_that_show_no_pool(findings_of, members, loss_ratios):
    assert findings_of("matching_companies_are_pooled", part1=members(0, 0, loss_ratios=loss_ratios)) == []
