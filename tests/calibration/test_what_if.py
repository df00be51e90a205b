"""The premium_risk macro against studies with the same settings."""

import duckdb
import pytest
from part_1_rows import study
from warehouses import SAMPLE, query, tables_of

COLUMNS = "lob, loss_basis, points, prf, risk_charge, few_points, reason, fragile_reason"


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"percentile": 0.9, "minor_line_share": 0.1, "pooling": "false"},
        {"as_of_year": 2008, "survivors_only": "false", "min_premium_years": 8, "drop_suspect_years": "false"},
        {"size_filter": "'percentile'", "size_percentile": 0.3, "loss_basis": "'loss_dcc'", "loss_ratio_cap": 0.85},
        {"min_maturity": 3, "as_of_year": 2050},
        {
            "first_accident_year": 2002,
            "last_accident_year": 2009,
            "develop_immature_years": "true",
            "loss_basis": "'loss_dcc'",
            "expense_load": "{ B = 0.1, D = 0.2 }",
            "min_maturity": "{ H = 3 }",
            "size_thresholds": "{ D = 20000 }",
            "exclude": "[{ lob = 'B', accident_year = 2005 }]",
        },
    ],
)
def test_the_macro_agrees_with_a_study(tmp_path, sample_warehouse, settings):
    arguments = ", ".join(f"{name} := {str(value).replace(' =', ':')}" for name, value in settings.items())
    from_macro = query(sample_warehouse, f"select {COLUMNS} from premium_risk({arguments})")
    from_run = tables_of(tmp_path, [SAMPLE], study(**settings)).rows(f"select {COLUMNS} from premium_risk_factors")
    assert len(from_macro) == 4
    assert from_macro == from_run


def test_the_macro_agrees_with_the_published_table(public_warehouse):
    select = "select lob, points, prf, risk_charge from"
    assert query(public_warehouse, f"{select} premium_risk()") == query(
        public_warehouse, f"{select} premium_risk_factors"
    )


def test_one_threshold_for_every_line(sample_warehouse):
    assert query(sample_warehouse, "from premium_risk(size_threshold := 0)") == query(
        sample_warehouse, "from premium_risk(size_filter := 'none')"
    )


@pytest.mark.parametrize(
    ("argument", "message"),
    [
        ("percentile := 90", "between 0 and 1"),
        ("study := 'x'' or true --'", "no such study"),
        ("size_filter := 'large'", "threshold, percentile or none"),
        ("expense_load := 0.1", "already includes adjusting"),
        ("min_maturity := {Z: 2}", "Z is not an RBC line"),
        ("min_maturity := 11", "from 1 to 10"),
        ("first_accident_year := 2005, last_accident_year := 2004", "first year is after the last"),
        ("loss_basis := 'paid'", "loss_lae or loss_dcc"),
    ],
)
def test_a_bad_argument_is_named(sample_warehouse, argument, message):
    with pytest.raises(duckdb.Error, match=message):
        query(sample_warehouse, f"from premium_risk({argument})")


def test_a_basis_that_no_source_has_is_an_error(public_warehouse):
    with pytest.raises(duckdb.Error, match="no source has that loss_basis"):
        query(public_warehouse, "from premium_risk(loss_basis := 'loss_lae')")
