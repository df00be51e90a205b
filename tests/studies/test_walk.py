import pytest
from warehouses import query

from schedule_p.settings.studies import ReserveFilters, Study
from schedule_p.studies.what_if import WhatIfs
from schedule_p.tables.walks import numbered, settings_of, walks_between
from schedule_p.warehouse.folder import OutputFolder
from schedule_p.warehouse.workbench import Workbench

ENDS = """
select risk, lob, arg_min(name, step), arg_min(factor, step), arg_max(factor, step), sum(change)
from factor_walk where study = 'baseline' group by all"""
FACTORS = """
select 'premium', lob, prf from premium_risk_factors union all select 'reserve', lob, rrf from reserve_risk_factors"""
CURRENT = """
select 'premium', lob, arg_max(prf, statement_year) from prf_current_method group by all
union all select 'reserve', lob, arg_max(rrf, statement_year) from rrf_current_method group by all"""


def by_line(warehouse, sql):
    return {(risk, lob): rest for risk, lob, *rest in query(warehouse, sql)}


def test_private_auto_walks_as_an_independent_calculation_did(public_warehouse):
    steps = dict(query(public_warehouse, "select name, factor from factor_walk where lob = 'B' and risk = 'premium'"))
    names = "current_method", "all_years", "minor_line_share", "size_filter"
    assert [round(steps[name], 3) for name in names] == [0.845, 0.926, 0.913, 0.894]


@pytest.mark.parametrize("fixture", ["public_warehouse", "sample_warehouse"])
def test_each_walk_goes_from_the_current_method_to_the_factor(fixture, request):
    warehouse = request.getfixturevalue(fixture)
    walks, factors, current = (by_line(warehouse, sql) for sql in (ENDS, FACTORS, CURRENT))
    assert walks.keys() == factors.keys()
    for key, (name, first, last, changes) in walks.items():
        assert [last] == pytest.approx(factors[key], abs=1e-12)
        assert changes == pytest.approx(last - first, abs=1e-12)
        assert (name, first) == (("current_method", current[key][0]) if key in current else ("all_years", first))


def test_the_second_step_is_one_statement_with_no_filter(sample_warehouse):
    direct = """select lob, count(*), quantile_cont(least(loss_lae / premium, 3), 0.875) from (
        select lob, sum(premium) as premium, sum(loss_lae) as loss_lae from statement_amounts
        where statement_year = 2010 and lob = 'D' group by lob, company_code, accident_year
    ) where premium > 0 and loss_lae > 0 group by lob"""
    walked = "select lob, points, factor from factor_walk where (risk, lob, step) = ('premium', 'D', 2)"
    assert query(sample_warehouse, walked)[0] == pytest.approx(query(sample_warehouse, direct)[0])


def test_a_walk_between_studies_changes_every_setting_and_arrives(sample_warehouse, tmp_path):
    (tmp_path / "cats.csv").write_text("company_code,lob,accident_year,amount\n90001,B,2005,500\n")
    end = Study(
        percentile=0.8,
        as_of_year=2009,
        first_accident_year=1999,
        last_accident_year=2008,
        pooling=False,
        survivors_only=False,
        drop_suspect_years=False,
        minor_line_share=0.2,
        min_premium_years=3,
        min_maturity={"D": 3},
        size_filter="percentile",
        size_percentile=0.3,
        size_thresholds={"D": 5},
        loss_ratio_cap=0.9,
        loss_basis="loss_dcc",
        expense_load={"B": 0.1},
        develop_immature_years=True,
        catastrophes=str(tmp_path / "cats.csv"),
        exclude=[{"company_code": "90002"}],
        reserves=ReserveFilters(
            min_accident_years=2, ratio_limit=0.1, min_maturity=3, size_percentile=0.3, first_year=2001, last_year=2006
        ),
    )
    with Workbench.of_warehouse(OutputFolder(sample_warehouse)) as bench:
        steps = walks_between(bench.db, {"it": (Study(), end)}, bench.settings).to_pylist()
    arrived = WhatIfs(OutputFolder(sample_warehouse)).study("baseline", end.model_dump())
    last = {(step["risk"], step["lob"]): step["factor"] for step in steps}
    assert last == pytest.approx(
        {("premium", lob): factor for lob, factor in arrived.premium_factors["lob", "prf"].rows()}
        | {("reserve", lob): factor for lob, factor in arrived.reserve_factors["lob", "rrf"].rows()}
    )
    changed = [name for name, value in settings_of(end).items() if value != settings_of(Study())[name]]
    assert {step["name"] for step in steps} == {"start", *changed}
    of_reserves = [step["name"] for step in steps if (step["risk"], step["lob"]) == ("reserve", "D")]
    assert [name for name in of_reserves if not name.startswith("reserves.")] == [
        "start",
        "as_of_year",
        "pooling",
        "develop_immature_years",
        "exclude",
        "first_accident_year",
        "last_accident_year",
        "minor_line_share",
        "min_premium_years",
        "percentile",
    ]


def test_changes_add_up_across_a_step_that_leaves_no_point():
    rows = [{"study": "a", "risk": "premium", "lob": "B", "factor": factor} for factor in (1.0, None, 1.5, 1.25)]
    walk = numbered(rows).to_pydict()
    assert (walk["step"], walk["change"]) == ([1, 2, 3, 4], [0, None, 0.5, -0.25])
