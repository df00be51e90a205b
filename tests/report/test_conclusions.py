"""The sentences that the terminal, the report and `study` share."""

import pytest

from schedule_p.report.conclusions import backtest_sentence


@pytest.mark.parametrize(("expected", "is_compared"), [(0.125, True), (0.05, False)])
def test_only_a_study_at_the_current_methods_percentile_is_set_against_it(expected, is_compared):
    both = {"tested_points": 95, "first_year": 2008, "last_year": 2010, "share_low": 0.01, "share_high": 0.2}
    study = {"method": "study", "expected_share": expected, "exceeded_share": 0.063, "pinball_loss": 0.0168}
    current = {"method": "current", "expected_share": 0.125, "exceeded_share": 0.221, "pinball_loss": 0.0283}
    sentence = backtest_sentence([both | study | {"verdict": "as expected", "against_current": "better"}, current])
    assert f"consistent with {expected:.1%}." in sentence
    assert ("22.1%" in sentence, "better" in sentence) == (is_compared, is_compared)
