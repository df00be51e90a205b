import numpy as np
import pytest
from paper_figures import Example

from schedule_p.methods.choices import AVERAGES
from schedule_p.methods.triangles.link_ratios import as_triangle, average_link_ratios, increments, link_ratios

PRINTED_NAMES = {
    "middle_3_of_5": "excluding_high_low_5",
    "simple_5_ex_high_low": "excluding_high_low_5",
    "simple_all": "simple",
    "volume_all": "volume",
}


def average(rows, name):
    return average_link_ratios(as_triangle(rows), name)


@pytest.mark.parametrize("name", ["factors-gl-case-study", "factors-sample-review", "factors-working-party"])
def test_the_papers_averages(name):
    example = Example(name)
    triangles = {key: as_triangle(rows) for key, rows in example.inputs.items() if isinstance(rows, list)}
    results = {}
    for key in example.expected:
        if key == "case_reserves":
            results[key] = triangles["incurred"] - triangles["paid"]
            continue
        measure = next(measure for measure in triangles if key.startswith(measure))
        kind = key.removeprefix(f"{measure}_").removesuffix("_recomputed")
        if kind == "link_ratios":
            results[key] = link_ratios(triangles[measure])
        else:
            results[key] = average_link_ratios(triangles[measure], PRINTED_NAMES.get(kind, kind))
    example.check(**results)


def test_the_boot_camps_fifteen_years():
    example = Example("bootcamp-link-ratio-averages-15-years")
    for kind, printed in example.expected["averages"].items():
        factors = average(example.inputs["cumulative_paid"], PRINTED_NAMES.get(kind, kind))
        assert factors[: len(printed)] == pytest.approx(printed, abs=example.tolerance["average_abs"]), kind


def test_zero_is_a_value():
    assert average([[100, 150], [100, 0]], "volume") == [0.75]
    assert average([[100, 150], [0, 50]], "volume") == [2.0]


def test_a_blank_is_not_a_value():
    assert average([[100, 150], [100, None], [None, 50]], "volume") == [1.5]


def test_a_ratio_over_zero_is_blank_and_stays_out_of_simple_averages():
    assert np.isnan(link_ratios(as_triangle([[0, 50], [0, 0]]))).all()
    assert average([[100, 150], [0, 50]], "simple") == [1.5]
    assert average([[100, 150], [0, 50]], "time_weighted") == [1.5]


def test_an_increment_after_a_missing_cell_is_blank():
    np.testing.assert_equal(increments(as_triangle([[100, None, 180, 200]])), [[100, np.nan, np.nan, 20]])


def test_negative_amounts_are_real():
    assert average([[100, 150], [-20, -30]], "volume") == [1.5]
    assert average([[100, 150], [100, -50]], "simple") == [0.5]


def test_a_missing_year_leaves_a_gap_and_shifts_nothing():
    rows = [[None, None], [100, 200], [100, 110], [None, None], [100, 130], [100, None]]
    assert average(rows, "simple_3") == pytest.approx([(1.1 + 1.3) / 2])
    assert average(rows, "volume_3") == pytest.approx([240 / 200])
    assert average(rows, "time_weighted") == pytest.approx([(1 * 2.0 + 2 * 1.1 + 4 * 1.3) / 7])


def test_excluding_high_and_low_needs_three_ratios_and_drops_one_of_each():
    assert np.isnan(average([[100, 110], [100, 120]], "excluding_high_low"))
    assert average([[100, 110], [100, 110], [100, 130], [1e-9, 1e9]], "excluding_high_low") == pytest.approx([1.2])


@pytest.mark.parametrize("name", AVERAGES)
def test_many_triangles_at_once_equal_each_alone(name):
    random = np.random.default_rng(1)
    triangles = random.integers(-1, 9, (4, 5, 7, 6)).astype(float)
    triangles[random.random(triangles.shape) < 0.2] = np.nan
    alone = [[average_link_ratios(triangle, name) for triangle in group] for group in triangles]
    np.testing.assert_allclose(average_link_ratios(triangles, name), alone)


def test_an_unknown_average_is_named():
    with pytest.raises(ValueError, match="volume_0"):
        average([[1, 2]], "volume_0")
