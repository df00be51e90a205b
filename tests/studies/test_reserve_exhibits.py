"""Reserve risk's exhibits and the safety levels, against NumPy on the published points."""

import numpy as np
import pytest
from warehouses import query


@pytest.fixture(scope="module")
def points(sample_warehouse):
    kept = "from reserve_points where lob = 'D' and excluded_by is null"
    return np.array(query(sample_warehouse, f"select runoff_ratio, reserve, reserve_year {kept}")).T


def test_percentiles_and_subsets(sample_warehouse, points):
    ratio, _, year = points
    high = np.quantile(ratio, 0.95)
    [row] = query(sample_warehouse, "select rrf, tvar from rrf_by_percentile where lob = 'D' and percentile = 0.95")
    assert row == pytest.approx((high, ratio[ratio >= high].mean()))
    [row] = query(sample_warehouse, "select points, rrf from rrf_stability where lob = 'D' and subset = 'odd'")
    assert row == pytest.approx(((year % 2).sum(), np.quantile(ratio[year % 2 == 1], 0.875)))


def test_filter_sensitivity_is_the_what_if(sample_warehouse):
    shown = "select lob, points, rrf from rrf_filter_sensitivity where not (pooling or drop_small) and drop_minor_lines"
    asked = "select lob, points, rrf from reserve_risk(pooling := false, size_percentile := 0)"
    assert query(sample_warehouse, f"{shown} order by lob") == query(sample_warehouse, asked)


def test_safety_levels(sample_warehouse, points):
    ratio, reserve, _ = points
    factor = np.quantile(ratio, 0.875)
    columns = "share_of_points, share_of_volume, expected_deficit"
    [row] = query(sample_warehouse, f"select {columns} from safety_levels where lob = 'D' and risk = 'reserve'")
    covered, deficit = ratio <= factor, np.maximum(ratio - factor, 0)
    assert row == pytest.approx((covered.mean(), *(np.average(each, weights=reserve) for each in (covered, deficit))))
