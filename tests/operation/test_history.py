import hashlib
import json
import re
import shutil

import pytest
from warehouses import SAMPLE, publish, query

from schedule_p.cli import main
from schedule_p.engine.disk import remove
from schedule_p.warehouse.plan import Request
from schedule_p.warehouse.run import open_run

# All that the history keeps. The other subjects would only take time.
RECORDED = ("tails", "triangles")


@pytest.fixture(scope="module")
def two_runs(tmp_path_factory, sample_warehouse):
    """Run 2 adds a statement year."""
    folder = tmp_path_factory.mktemp("history")
    filings = shutil.copytree(SAMPLE, folder / "filings", ignore=shutil.ignore_patterns("2010-*"))
    publish(folder / "warehouse", filings, subjects=RECORDED)
    shutil.copytree(SAMPLE, filings, dirs_exist_ok=True)
    publish(folder / "warehouse", filings, subjects=RECORDED)
    return folder


@pytest.fixture(scope="module")
def three_runs(two_runs):
    """Run 3, in a copy of that warehouse, changes a setting and amends one loss."""
    folder, filings = two_runs / "copy", two_runs / "filings"
    shutil.copytree(two_runs / "warehouse", folder / "warehouse", symlinks=True)
    [(code,)] = query(
        folder / "warehouse",
        """select min(entity) from data_points where lob = 'B' and accident_year = 2010
        and excluded_by is null and loss_ratio < 0.9 and entity not like 'p%'""",
    )
    (filings / "amended").mkdir()
    (filings / "amended" / "late.csv").write_text(
        f"company_code,statement_year,line,part,accident_year,28\n{code},2010,B,1,2010,99999999\n"
    )
    publish(
        folder / "warehouse", filings, settings="[studies.baseline]\nsize_thresholds = { D = 5000 }", subjects=RECORDED
    )
    return folder / "warehouse", code


def diff(capsys, warehouse, *runs):
    assert main(["diff", *runs, "--output", str(warehouse)]) == 0
    return re.sub(" +", " ", capsys.readouterr().out)


def test_each_run_keeps_its_inputs_settings_and_results(three_runs):
    warehouse, _ = three_runs
    assert query(warehouse, "select run_id, count(*) from run_sources group by all order by all") == [
        (1, 13),
        (2, 17),
        (3, 18),
    ]
    hashes = query(warehouse, "select distinct sha256 from run_sources where path like '%companies.csv'")
    assert hashes == [(hashlib.sha256((SAMPLE / "companies.csv").read_bytes()).hexdigest(),)]
    settings = [json.loads(text) for (text,) in query(warehouse, "select settings from runs")]
    assert [each["studies"]["baseline"]["size_thresholds"] for each in settings] == [{}, {}, {"D": 5000}]
    assert query(warehouse, "select round(prf, 6) from run_factors where run_id = 2 and lob = 'B'") == [(0.971448,)]
    assert query(warehouse, "select distinct as_of_year from run_tails where run_id = 1") == [(2009,)]


def test_diff_names_the_file_the_setting_and_the_point(three_runs, capsys):
    warehouse, code = three_runs
    printed = diff(capsys, warehouse)
    factors = printed.partition("Factors")[2].partition("Reserve factors")[0]
    assert re.findall(r"baseline (\w+)", factors) == ["B", "D"]
    assert "baseline B 80 0.9714" in factors
    assert re.search(r"added \S+amended/late.csv 1 ", printed)
    assert "studies.baseline.size_thresholds.D: default -> 5000.0" in printed
    assert re.search(rf"baseline B {code} 2010 0\.\d+ \(statement 2010\) 3.000", printed)
    assert "left out: small" in printed
    assert "Tails: no change" in printed


def test_diff_of_chosen_runs(three_runs, capsys):
    warehouse, _ = three_runs
    printed = diff(capsys, warehouse, "1", "2")
    assert "B paid 2009 -> 2010" in printed and "2010-part-3.csv" in printed and "cells added" in printed
    assert "Settings: no change" in printed
    assert diff(capsys, warehouse, "3", "3").count("no change") == 10
    assert main(["diff", "9", "--output", str(warehouse)]) == 2


def test_a_study_rebuilds_no_triangle_and_the_runs_survive_the_loss_of_the_history(warehouse):
    shutil.rmtree(warehouse / "history")
    rebuilt = publish(warehouse, SAMPLE, settings="[studies.baseline]\npercentile = 0.9", subjects=RECORDED)
    assert "premium_risk_factors" in rebuilt
    assert not rebuilt & {"industry_triangles", "benchmark_tails", "filed_amounts"}
    assert query(warehouse, "select distinct run_id from run_factors order by all") == [(1,), (2,)]


def test_a_deleted_result_is_published_again_with_the_runs_of_the_history(warehouse):
    assert publish(warehouse, SAMPLE) is None
    (warehouse / "parquet" / "pools.parquet").unlink()
    with open_run(Request((SAMPLE,), output=warehouse)) as run:
        assert not run.is_unchanged
    for path in (warehouse / ".schedule-p").iterdir():
        if path.name != "cache":
            remove(path)
    assert publish(warehouse, SAMPLE, subjects=RECORDED) == set()
    assert (warehouse / "parquet" / "pools.parquet").exists()
    assert query(warehouse, "select distinct run_id from run_factors order by all") == [(1,), (2,)]
