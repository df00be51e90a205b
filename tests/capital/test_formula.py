"""The RBC formula against the textbook's tables, through the SQL that a run uses."""

import numpy as np
import polars as pl
import pytest
from paper_figures import Example
from part_1_rows import Row, write_part_1
from pytest import approx
from warehouses import tables_of

from schedule_p.settings import Settings
from schedule_p.tables.on_demand import work_out
from schedule_p.warehouse.workbench import Workbench


def charged(risk, given, growth_rate=None):
    """The lines' rows, and the total's."""
    db, count = Workbench(Settings()).db, len(given["lob"])
    inputs = pl.DataFrame(
        {
            "company_code": "1",
            "statement_year": 2018,
            "risk": risk,
            "lob": given["lob"],
            "factor_source": "naic",
            "factors": "2018",
        }
        | {name: pl.Series(given.get(name, [None] * count), dtype=pl.Float64, strict=False) for name in NUMBERS}
    ).with_columns(expense_ratio=given.get("expense_ratio", 0.0), growth_rate=pl.lit(growth_rate, pl.Float64))
    db.register("given", inputs.to_arrow())
    factors = "industry_factor as indicated_factor, null::double as own_factor"
    db.execute(f"create table line_factors as select *, {factors} from given")
    db.execute("create table studies as select 'baseline' as study")
    work_out(db, ["risk_charges"], Settings(), changed=[])
    return pl.DataFrame(db.sql("from line_charges order by lob").to_arrow_table()), db.sql(
        "from risk_charges"
    ).to_arrow_table().to_pylist()[0]


NUMBERS = [
    "industry_average",
    "industry_factor",
    "investment_adjustment",
    "company_average",
    "volume",
    "direct_loss_sensitive",
    "assumed_loss_sensitive",
]


@pytest.mark.parametrize(
    "table", ["r4-table-88", "r4-table-89", "r4-table-90", "r5-table-91", "r5-table-92", "r5-table-93"]
)
def test_the_textbooks_tables(table):
    example, risk = Example(f"rbc-{table}"), "reserve" if table.startswith("r4") else "premium"
    given = example.inputs
    if "charge_rate" in given:
        # These tables start from the rate, which is the factor when nothing is discounted.
        rates = np.array(given["charge_rate"])
        rates[2] = given["base_charge_C"] / given["volume"][2]
        given |= {"industry_factor": (rates + (risk == "premium")).tolist(), "investment_adjustment": [1] * len(rates)}
    lines, total = charged(risk, given, np.mean(given["growth_rates"]) if "growth_rates" in given else None)
    found = {
        **lines.to_dict(as_series=False),
        **{key: total[key] for key in ("sum_of_lines", "concentration_factor", "growth_charge")},
    }
    found |= {
        "share": lines["volume"] / total["volume"],
        "net_charge": total["charge"],
        "net_charge_dollars": 1000 * total["charge"],
    }
    found["total"] = total["charge"] + total["growth_charge"] + given.get("half_reinsurance_charge", 0)
    example.check(**{key: found[key] for key in example.expected})


def test_assumed_loss_sensitive_business_gets_half_the_discount_of_direct():
    given = {"lob": ["B", "C"], "industry_factor": [0.2] * 2, "investment_adjustment": [1] * 2, "volume": [1000] * 2}
    lines, _ = charged("reserve", given | {"direct_loss_sensitive": [0.5, 0], "assumed_loss_sensitive": [0, 0.5]})
    assert lines["charge"].to_list() == approx([170, 185])


def test_growth(tmp_path):
    example = Example("rbc-growth-invented")
    given, cases = example.inputs, example.inputs["gross_written_oldest_first"]
    (tmp_path / "part-1.csv").write_text(
        "company_code,statement_year,line,part,accident_year,3,24,28\n"
        + "".join(f"{code},2018,B,1,2018,1000,{given['reserves']},900\n" for code in range(1, 7))
    )
    header = "company_code,lob,net_written_premium" + "".join(
        f",gross_written_premium{n}" for n in ("", "_1", "_2", "_3")
    )
    rows = [
        ",".join(map(str, [code, "B", given["net_written"], *[*case[::-1], "", "", ""][:4]]))
        for code, case in enumerate(cases, 1)
    ]
    (tmp_path / "inputs.csv").write_text("\n".join([header, *rows, ""]))
    tables = tables_of(tmp_path, [tmp_path / "part-1.csv"], f"[capital]\ncompany_inputs = '{tmp_path / 'inputs.csv'}'")
    reserve, premium = np.array(
        tables.rows("select reserve_growth_charge, premium_growth_charge from company_charges")
    ).T
    factors = np.ravel(
        tables.rows("select growth_factor from risk_charges where risk = 'reserve' and factor_source = 'naic'")
    )
    example.check(
        growth_factor_recomputed=factors, reserve_charge_recomputed=reserve, premium_charge_recomputed=premium
    )


def test_the_cap_on_change_and_the_floor():
    example = Example("rbc-factor-cap")
    given, found = example.inputs, []
    for cap in [*given["caps"], None]:
        db = Workbench(Settings()).db
        db.execute(f"""
            create table studies as select 'baseline' as study, 2007 as as_of_year;
            create table premium_risk_factors as select 'baseline' as study, 'B' as lob, null::double as prf,
                0 as points, 'loss_lae' as loss_basis, 0 as expense_load, 0 as prf_low, 1 as prf_high,
                false as fragile, '' as fragile_reason;
            create table reserve_risk_factors as select 'baseline' as study, 'B' as lob, {given["indicated"]} as rrf,
                1 as points, 0 as rrf_low, 1 as rrf_high, false as fragile, '' as fragile_reason,
                true as sees_past_120_months;
            create table base_factors as select 'reserve' as risk, 'B' as lob, {given["old_factor"]} as industry_factor,
                {given["old_adjustment"]} as investment_adjustment, '' as adjustment_source;
            create table investment_adjustments as select 2005 as as_of_year, 'B' as lob, 0.05::double as interest_rate,
                'tax_style' as pattern, 1 as premium_adjustment, {given["adjustment"]} as reserve_adjustment""")
        settings = Settings.model_validate(
            {"capital": {"adjustments": "tax_style", "max_change": cap, "charge_floor": given["floor"]}}
        )
        work_out(db, ["factor_charges"], settings, changed=[])
        found += db.sql("from factor_charges").to_arrow_table().to_pylist()
    example.check(
        indicated_charge=found[0]["charge"],
        old_charge=found[0]["naic_charge"],
        change=found[0]["change"],
        capped_factor=[each["limited_factor"] for each in found[:2]],
    )
    assert found[-1]["limited_charge"] == given["floor"]


@pytest.mark.parametrize(
    ("changed", "mean"),
    [
        ({}, 0.6),
        ({2003: (9000, 1000)}, (9 * 0.6 + 3) / 10),
        ({2003: (100, 100), 2004: (100, 100)}, 0.6),
        ({2003: (100, 100), 2004: (100, 100), 2005: (100, 100)}, None),
        ({2003: (0, 1000)}, None),
    ],
)
def test_the_companys_own_loss_ratio(changed, mean, tmp_path):
    rows = [Row(1, year, *changed.get(year, (600, 1000))) for year in range(2001, 2011)]
    tables = tables_of(tmp_path, [write_part_1(tmp_path / "part-1.csv", rows)])
    assert tables.value("select own_loss_ratio from company_experience") == approx(mean)


@pytest.mark.parametrize(("first", "current", "development"), [(100, 120, 1.2), (100, 500, 4), (-1, 120, None)])
def test_the_companys_own_development(first, current, development, tmp_path):
    rows = [
        ["1", "2010", "B", "2", str(year), *[""] * (year - 2001), *map(str, [first, *[current] * (2010 - year)])]
        for year in range(2001, 2011)
    ]
    header = ["company_code", "statement_year", "line", "part", "accident_year", *map(str, range(1, 11))]
    (tmp_path / "part-2.csv").write_text("".join(",".join(row) + "\n" for row in [header, *rows]))
    tables = tables_of(tmp_path, [tmp_path / "part-2.csv"])
    assert tables.value("select own_development from company_experience") == approx(development)


def test_investment_adjustments_on_the_public_data(public_tables):
    found = public_tables.rows(
        """select premium_adjustment, reserve_adjustment from investment_adjustments
        where as_of_year = 2005 and interest_rate = 0.05 and pattern = 'tax_style'
            and lob in ('B', 'C', 'D', 'H') order by lob"""
    )
    assert np.ravel(found) == approx([0.923, 0.925, 0.890, 0.915, 0.847, 0.847, 0.833, 0.879], abs=5e-4)
    totals = public_tables.rows("select sum(paid_share) from payment_patterns group by as_of_year, lob, pattern")
    assert np.ravel(totals) == approx(1)


def test_each_breakdown_of_the_impact_adds_up_to_the_companies_charges(public_tables):
    naic = public_tables.rows(
        "select sum(premium_charge), sum(reserve_charge) from company_charges where statement_year = 2007"
    )[0]
    by_breakdown = public_tables.rows(
        "select sum(naic_charge) filter (risk = 'premium'), sum(naic_charge) filter (risk = 'reserve') from "
        "charge_impact group by breakdown"
    )
    assert by_breakdown == [approx(naic)] * 4
