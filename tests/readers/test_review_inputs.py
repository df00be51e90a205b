"""Faults in a review's settings, and in the file of policies that they name."""

import pytest

from schedule_p.errors import InputError
from schedule_p.readers.capital.policies import read_mix_factors
from schedule_p.settings.file import load_settings


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("claims.limit = -5", "row 2: review.claims.limit: should be greater than 0, not -5"),
        ("claims.premium = { 2020 = -1 }", "row 2: review.claims.premium.2020: should be greater than 0"),
        ('rate_changes = { "7/1/2009" = 0.1 }', 'rate_changes.7/1/2009: should be a date such as "2009-07-01"'),
    ],
)
def test_a_setting_is_named_as_it_was_written(tmp_path, text, message):
    (path := tmp_path / "own.toml").write_text(f"[review]\n{text}")
    with pytest.raises(InputError, match=message):
        load_settings(path)


@pytest.mark.parametrize(("figures", "column"), [("n/a,5", "exposure"), ("10,n/a", "losses")])
def test_a_policy_with_no_figure_is_not_left_out(tmp_path, figures, column):
    (path := tmp_path / "policies.csv").write_text(f"account,year,exposure,losses\na,2020,10,5\na,2021,{figures}\n")
    with pytest.raises(InputError, match=f"row 3, column {column}"):
        read_mix_factors(path, 0)
