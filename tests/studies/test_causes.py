"""What `diff` says of a move, on the sample's record and on others made from it."""

import shutil
from dataclasses import replace

import polars as pl
import pytest

import schedule_p
from schedule_p.cli import main
from schedule_p.studies.causes import causes_of_change
from schedule_p.warehouse.folder import OutputFolder
from schedule_p.warehouse.history import last_run, read_record


@pytest.fixture(scope="module")
def runs(sample_warehouse):
    """The published run, one with other settings, and the factor of D halfway between them."""
    output, warehouse = OutputFolder(sample_warehouse), schedule_p.Warehouse(sample_warehouse)
    before, study = last_run(output), warehouse.study(percentile=0.95, pooling=False)
    after = replace(
        before,
        settings=before.settings | {"studies": {"baseline": study.settings}},
        factors=study.premium_factors.to_dicts(),
        reserve_factors=study.reserve_factors.to_dicts(),
    )
    return output, before, after, warehouse.sql("select prf from premium_risk(pooling := false) where lob = 'D'").item()


def factor(record):
    return next(row["prf"] for row in record.factors if row["lob"] == "D")


def moves(causes):
    return {cause.name: cause.change for cause in causes if (cause.risk, cause.lob) == ("premium", "D")}


def test_each_setting_gets_its_share_and_new_filings_the_rest(runs):
    output, before, after, unpooled = runs
    by_setting = {"pooling": unpooled - factor(before), "percentile": factor(after) - unpooled}
    causes, remarks = causes_of_change(output, before, after)
    assert (moves(causes), remarks) == (pytest.approx(by_setting), [])
    assert {cause.risk for cause in causes} == {"premium", "reserve"}

    earlier = replace(
        before, sources=before.sources[1:], factors=[row | {"prf": row["prf"] - 0.01} for row in before.factors]
    )
    assert moves(causes_of_change(output, earlier, after)[0]) == pytest.approx({"the filings": 0.01} | by_setting)


def test_settings_are_not_walked_on_the_filings_of_a_third_run(runs):
    output, before, after, _ = runs
    causes, [remark] = causes_of_change(output, *(replace(run, sources=run.sources[1:]) for run in (before, after)))
    assert causes == [] and "no longer holds the filings" in remark


def test_diff_names_a_reserve_point_and_opens_a_record_without_them(sample_warehouse, tmp_path, capsys):
    for run_id in "123":
        record = shutil.copytree(sample_warehouse / "history/1", tmp_path / "history" / run_id)
        replace(read_record(record / "run.json"), run_id=int(run_id)).write(record / "run.json")
    (tmp_path / "history/1/reserve_points.parquet").unlink()
    points = pl.read_parquet(record / "reserve_points.parquet")
    is_it = (pl.col("entity") == "90121") & (pl.col("lob") == "D") & (pl.col("reserve_year") == 2002)
    changed = points.with_columns(runoff_ratio=pl.when(is_it).then(0.5).otherwise("runoff_ratio"))
    changed.write_parquet(record / "reserve_points.parquet")

    assert main(["diff", "--output", str(tmp_path)]) == 0
    printed = " ".join(capsys.readouterr().out.split())
    assert "Data points: no change Reserve points" in printed
    assert "baseline D 90121 2002 0.046 (statement 2010) 0.500 (statement 2010)" in printed
    assert main(["diff", "1", "3", "--output", str(tmp_path)]) == 0
    assert "The record of run 1 does not keep them" in capsys.readouterr().out


def test_another_studys_catastrophes_are_not_blamed(runs):
    output, run, *_ = runs
    baseline = run.settings["studies"]["baseline"]
    studies = {"baseline": baseline, "calm": baseline | {"catastrophes": "storms.csv"}}
    after = replace(run, settings=run.settings | {"studies": studies})
    before = replace(after, sources=run.sources[1:], factors=[row | {"prf": row["prf"] - 0.01} for row in run.factors])
    assert moves(causes_of_change(output, before, after)[0]) == pytest.approx({"the filings": 0.01})
