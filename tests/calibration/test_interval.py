import numpy as np
import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from interval_coverage import Market, coverage, simulate
from warehouses import SAMPLE, tables_of

from schedule_p.methods.factors.bootstrap import percentile_interval, resampled_percentiles
from schedule_p.settings.interval import IntervalSettings

INTERVALS = "select lob, prf_low, prf_high from premium_risk_factors where study = ? and points > 0 order by lob"


def interval(loss_ratio, entity, year, percentile=0.875, level=0.9, cycle=True):
    points = map(np.asarray, (loss_ratio, entity, year))
    random = np.random.default_rng(1)
    return percentile_interval(*points, percentile=percentile, level=level, resamples=300, cycle=cycle, random=random)


@settings(max_examples=60, derandomize=True, deadline=None)
@given(st.sampled_from([1, 2, 7, 63, 64, 65, 128, 1500]), st.floats(0.001, 0.999), st.integers(0, 1000))
def test_weights_give_the_percentile_of_the_repeated_points(points, percentile, seed):
    random = np.random.default_rng(seed)
    rising = np.sort(random.random(points).round(2))
    entity, year = random.integers(9, size=points), random.integers(4, size=points)
    entity_draws, year_draws = random.integers(4, size=(9, 12)), random.integers(3, size=(4, 12))
    repeated = [np.repeat(rising, weights) for weights in (entity_draws[entity] * year_draws[year]).T]

    found = resampled_percentiles(rising, entity, year, entity_draws, year_draws, percentile)

    assert found[~np.isnan(found)] == pytest.approx(
        [np.quantile(sample, percentile) for sample in repeated if len(sample)], abs=1e-12
    )


def test_names_order_and_last_digits_do_not_move_the_interval():
    random = np.random.default_rng(2)
    loss_ratio, entity, year = simulate(Market(entities=30), random)
    loss_ratio = loss_ratio.round(1)
    order = random.permutation(len(entity))
    nudged = loss_ratio * (1 + 1e-15 * random.normal(size=len(entity)))

    moved = interval(nudged[order], random.permutation(30)[entity][order], year[order])

    assert moved == pytest.approx(interval(loss_ratio, entity, year), abs=1e-12)


@pytest.mark.parametrize(
    ("loss_ratio", "entity", "year"),
    [
        pytest.param([0.7], [1], [2000], id="one point"),
        pytest.param([0.5, 0.7, 0.9], [1, 1, 1], [2000, 2001, 2002], id="one entity"),
        pytest.param([0.5, 0.7, 0.9], [1, 2, 3], [2000, 2000, 2000], id="one year"),
        pytest.param([3.0, 3.0, 3.0], [1, 2, 3], [2000, 2001, 2002], id="no spread"),
    ],
)
def test_no_interval_where_resampling_shows_nothing(loss_ratio, entity, year):
    assert interval(loss_ratio, entity, year) is None


def test_two_points_span_the_interval_though_some_resamples_draw_neither():
    assert interval([0.5, 0.9], [1, 2], [2000, 2001]) == (0.5, 0.9)


def test_the_interval_holds_the_estimate():
    loss_ratio, entity, year = simulate(Market(entities=3, years=3), np.random.default_rng(5))
    for percentile in np.linspace(0.01, 0.99, 30):
        low, high = interval(loss_ratio, entity, year, percentile, level=0.5)
        assert low <= np.quantile(loss_ratio, percentile) <= high


@pytest.mark.parametrize("market", [Market(entities=40), Market(entities=40, year_effect=0.3, runoff_years=9)])
def test_coverage_is_near_the_stated_level(market):
    assert 0.83 <= coverage(market, 200, IntervalSettings(resamples=200), 0.875)["covered"] <= 0.99


def test_every_public_factor_lies_inside_its_interval(public_tables):
    rows = public_tables.rows("select prf_low, prf, prf_high from premium_risk_factors where points > 0")
    assert len(rows) == 7
    assert all(low < prf < high for low, prf, high in rows)


def test_other_studies_lines_and_company_codes_move_no_interval(tmp_path, sample_tables):
    for path in SAMPLE.glob("*.csv"):
        rows = pl.read_csv(path, infer_schema=False).with_columns("X" + pl.col("company_code").str.reverse())
        (tmp_path / "in").mkdir(exist_ok=True)
        rows.reverse().write_csv(tmp_path / "in" / path.name)
    tables = tables_of(tmp_path, [tmp_path / "in"], '[studies.a]\nexclude = [{ lob = "B" }]')
    expected = sample_tables.rows(INTERVALS, ["baseline"])

    assert all(low < high for _, low, high in expected)
    assert tables.rows(INTERVALS, ["baseline"]) == expected
    assert tables.rows(INTERVALS, ["a"]) == [row for row in expected if row[0] != "B"]


def test_the_level_seed_and_resamples_are_settings(tmp_path, sample_tables):
    def under(setting):
        return tables_of(tmp_path, [SAMPLE], f"[interval]\n{setting}").rows(INTERVALS, ["baseline"])

    default = sample_tables.rows(INTERVALS, ["baseline"])
    for (_, low, high), (_, wide_low, wide_high) in zip(default, under("level = 0.99"), strict=True):
        assert wide_low < low < high < wide_high
    assert under("seed = 7") != default
    assert under('method = "independent_years"') != default
    assert under("resamples = 130") != default


def test_no_points_give_no_intervals(tmp_path):
    tables = tables_of(tmp_path, [SAMPLE], "[studies.baseline]\nmin_premium_years = 99")
    assert tables.rows("from factor_intervals") == []
