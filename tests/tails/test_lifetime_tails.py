import numpy as np
import pytest
from paper_figures import Example

from schedule_p import tails

SURVIVORS = {40: 95_527, 87: 24_413, 88: 21_447}
CURVE = 1 + np.exp(0.539573651269289) * np.arange(1.0, 13) ** -2.28223156047852


def test_shane_and_morellis_man_of_forty_lives_48_years():
    assert tails.shane_morelli(CURVE, SURVIVORS, [40]).horizon_months == 12 * (13 + 48)


def test_shane_and_morellis_accident_year_2000():
    assert tails.shane_morelli(CURVE, {50: 100, 77: 26, 78: 25}, [50]).tail == pytest.approx(1.042, abs=0.0006)


def test_a_life_table_that_ends_too_soon():
    with pytest.raises(ValueError, match="ends before 90%"):
        tails.shane_morelli(CURVE, SURVIVORS, [40], percentile=0.9)


def test_mueller_recovers_a_known_tail_from_every_anchor():
    payments = 100 * 0.9 ** np.arange(30)
    paid = payments.cumsum()
    assert tails.mueller(paid[1:10] / paid[:9], [0.9] * 24).tail == pytest.approx(paid[-1] / paid[9])


def test_muellers_printed_selection():
    example = Example("tail-mueller")
    # With level payments and 30 years to come, these link ratios give the five printed tails.
    payments = (np.array(example.inputs["tails_by_anchor_year"]) - 1) / 30
    paid = np.cumsum([1 - payments.sum(), *payments])
    found = tails.mueller(paid[1:] / paid[:-1], [1] * 34)
    assert found.tail == pytest.approx(example.expected["selected_tail"], abs=0.0006)
