"""`schedule_p.Warehouse`."""

import doctest
import gc
import json
import re
import shutil
import subprocess
import sys
from pathlib import Path

import duckdb
import numpy as np
import pytest
from polars.testing import assert_frame_equal, assert_series_equal

import schedule_p
from schedule_p.cli import main


@pytest.fixture(scope="module")
def warehouse(sample_warehouse):
    return schedule_p.Warehouse(sample_warehouse)


def test_a_query_may_give_two_columns_one_name(warehouse):
    assert warehouse.sql("select ? as prf, 2 as prf", [1]).to_dicts() == [{"prf": 1, "prf_1": 2}]


def test_a_study_with_no_change_is_the_published_one(warehouse):
    """It follows a what-if with other settings, whose points before the filters it shares."""
    warehouse.study(first_accident_year=2005, loss_basis="loss_dcc", expense_load=0.2, develop_immature_years=True)
    study = warehouse.study()
    assert_frame_equal(study.premium_factors, warehouse.table("premium_risk_factors"))
    assert_frame_equal(study.reserve_factors, warehouse.table("reserve_risk_factors"))
    assert_frame_equal(study.data_points, warehouse.table("data_points"))
    assert_frame_equal(study.reserve_points, warehouse.table("reserve_points"))
    assert_frame_equal(study.influence, warehouse.table("factor_influence"))


def test_a_study_takes_settings_as_a_notebook_has_them(warehouse):
    warehouse.study()
    study = warehouse.study(percentile=np.float64(0.9), first_accident_year=np.int64(2003), pooling=False)
    asked = "from premium_risk(percentile := 0.9, first_accident_year := 2003, pooling := false)"
    assert_frame_equal(study.premium_factors["lob", "points", "prf"], warehouse.sql(asked)["lob", "points", "prf"])


def test_an_exclusion_that_does_less_than_it_seems_is_warned_of(warehouse):
    with pytest.warns(UserWarning) as caught:
        study = warehouse.study(exclude=[{"company_code": "9001"}, {"lob": "D", "accident_year": 2003}, {"lob": "J"}])
    typo, one_risk = (str(each.message) for each in caught)
    assert "company 9001, but has no such data point" in typo
    assert "lob D, accident year 2003 from premium risk only" in one_risk
    assert study.warnings == [typo, one_risk]
    assert study.data_points.filter(lob="D", accident_year=2003)["excluded_by"].null_count() == 0


def test_a_new_run_is_seen_and_an_earlier_result_keeps_its_own(sample_warehouse, tmp_path):
    file = shutil.copyfile(sample_warehouse / "schedule_p.duckdb", tmp_path / "schedule_p.duckdb")
    warehouse = schedule_p.Warehouse(tmp_path)
    earlier = warehouse.study()
    # Opening it to write would fail if the what-if still had it open.
    with duckdb.connect(file) as db:
        db.execute("update company_runoffs set development = development * 2")
    later = warehouse.study()
    gc.collect()
    assert_series_equal(later.reserve_points["development"], earlier.reserve_points["development"] * 2)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda w: w.study(percentil=0.9), "study: percentil: unknown setting"),
        (lambda w: w.study(percentile=90), "percentile: should be less than 1, not 90"),
        (lambda w: w.study(expense_load=0.1), "already includes adjusting"),
        (lambda w: w.table("runs; drop table runs"), "is not a table"),
        (lambda w: w.sql("drop table runs"), "read-only"),
        (lambda w: w.sql("select interval 1 day"), "cast it"),
        (lambda w: w.review(), "either a file or a company"),
        (lambda w: w.capital("90001", colour="red"), "--colour"),
        (lambda w: schedule_p.Warehouse(w.path / "none"), "does not exist"),
    ],
)
def test_a_wrong_argument_is_a_value_error(warehouse, call, cause):
    with pytest.raises(ValueError, match=cause):
        call(warehouse)


@pytest.mark.parametrize(("name", "flags"), [("review", {"line": "B"}), ("capital", {"expense_ratio": 0.25})])
def test_a_result_is_the_commands_and_shows_as_its_page(warehouse, name, flags, tmp_path, capsys):
    result = getattr(warehouse, name)(company=90001, **flags)
    words = [f"--{flag.replace('_', '-')}={value}" for flag, value in flags.items()]
    places = ["--output", str(warehouse.path), "--save-to", str(tmp_path)]
    assert main([name, "--company", "90001", *words, *places, "--format", "json"]) == 0
    printed = json.loads(capsys.readouterr().out)
    page = Path(printed.pop("page")).read_text("utf-8")
    assert printed == json.loads(json.dumps(result.data)) | {"workbook": printed["workbook"]}
    [framed] = re.findall(r'^<iframe sandbox srcdoc="([^"]*)"', result._repr_html_())
    assert framed.replace("&quot;", '"').replace("&amp;", "&").partition("<body>")[2] in page


def test_nothing_heavy_is_imported_before_it_is_needed(sample_warehouse):
    script = f"""
import sys, schedule_p
assert not {{"duckdb", "polars", "numpy", "pydantic"}} & sys.modules.keys()
schedule_p.Warehouse({str(sample_warehouse)!r}).study(percentile=0.9).premium_factors
assert "dagster" not in sys.modules"""
    subprocess.run([sys.executable, "-c", script], check=True)


def test_the_docstrings_examples_run(public_warehouse, tmp_path, monkeypatch):
    (tmp_path / "warehouse").symlink_to(public_warehouse)
    monkeypatch.chdir(tmp_path)
    names = {"schedule_p": schedule_p, "warehouse": schedule_p.Warehouse()}
    runner = doctest.DocTestRunner()
    for test in doctest.DocTestFinder().find(schedule_p.Warehouse, globs=names):
        assert test.examples or test.name.rpartition(".")[2].startswith("_"), test.name
        runner.run(test)
    assert (runner.failures, runner.tries > 8) == (0, True)
