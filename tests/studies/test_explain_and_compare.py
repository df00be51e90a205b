import csv
import json
import shutil
from dataclasses import replace
from pathlib import Path

import duckdb
import openpyxl
import polars as pl
import pytest
from warehouses import query

from schedule_p.capital.impact import impact_between
from schedule_p.cli import main
from schedule_p.readers.files.sources import public_source
from schedule_p.studies.documents import explanation_document, study_document
from schedule_p.studies.explain import explain
from schedule_p.studies.factors import open_studies


@pytest.fixture
def study(capsys, tmp_path):
    def run(warehouse, *words, status=0):
        assert main(["study", *words, "--output", str(warehouse), "--save-to", str(tmp_path)]) == status
        printed = capsys.readouterr()
        return json.loads(printed.out) if "json" in words else printed.out + printed.err

    return run


def filed_row(source):
    with Path(source["source_file"]).open(encoding="utf-8") as file:
        header, *rows = csv.reader(file)
    return dict(zip(header, rows[source["source_row"] - 2], strict=True))


@pytest.mark.parametrize("lob", ["B", "H"])
def test_the_points_named_give_the_premium_factor_from_the_files(study, sample_warehouse, lob):
    explained = study(sample_warehouse, "explain", "--lob", lob, "--format", "json")
    factor = 0
    for point in explained["points"]:
        rows = [filed_row(source) for source in point["sources"]]
        factor += point["weight"] * sum(float(row["28"]) for row in rows) / sum(float(row["3"]) for row in rows)
    assert [(pytest.approx(factor),)] == query(
        sample_warehouse, f"select prf from premium_risk_factors where lob = '{lob}'"
    )


def test_the_points_named_give_the_reserve_factor_from_the_files(study, sample_warehouse):
    explained = study(sample_warehouse, "explain", "--lob", "D", "--risk", "reserve", "--format", "json")
    factor = 0
    for point in explained["points"]:
        then = str(10 - point["statement_year"] + point["year"])

        def total(part, column, sources=point["sources"]):
            return sum(float(filed_row(source)[column] or 0) for source in sources if source["part"] == part)

        factor += point["weight"] * (total("2", "10") - total("2", then)) / (total("2", then) - total("3", then))
    assert factor == pytest.approx(explained["factor"])


def test_the_rows_named_in_the_public_data_give_the_runoff(study, public_warehouse):
    filed = pl.read_parquet(public_source().path)
    for point in study(public_warehouse, "explain", "--lob", "D", "--risk", "reserve", "--format", "json")["points"]:
        rows = filed[[source["source_row"] - 1 for source in point["sources"]]].sort("statement_year")
        held, last = rows.filter(statement_year=point["year"]), rows.unique("accident_year", keep="last")
        assert (held["incurred_loss"] - held["cum_paid_loss"]).sum() == point["volume"]
        assert last["incurred_loss"].sum() - held["incurred_loss"].sum() == point["losses"]


def test_explain_leads_with_the_factor_and_its_weakness(study, public_warehouse, tmp_path):
    printed = " ".join(study(public_warehouse, "explain", "--lob", "r1", "--risk", "reserve").split())
    assert "The reserve risk factor is 0.700" in printed[:300]
    assert "It is fragile: leaving out entity 86 moves it by -0.144" in printed[:400]
    sheet = openpyxl.load_workbook(tmp_path / "baseline-reserve-R.xlsx")["Reserve, entities"]
    entities = query(
        public_warehouse, "select distinct entity from reserve_points where lob = 'R' and excluded_by is null"
    )
    assert {code for (code,) in entities} <= {cell.value for row in sheet.rows for cell in row}
    assert "mart_reserving_model_training.parquet" in (tmp_path / "baseline-reserve-R.html").read_text("utf-8")


def test_a_medical_reserve_factor_that_is_not_fragile_is_still_marked(study, public_warehouse, memo_on):
    printed = memo_on(public_warehouse)[1]["study compare 2025 baseline"]
    premium, reserve = (line.split() for line in printed.splitlines() if line.startswith("F2 "))
    assert "1.122" in premium and "?-0.052" in reserve
    explained = " ".join(study(public_warehouse, "explain", "--lob", "F2", "--risk", "reserve").split())
    assert "It is fragile" not in explained and "rely on neither" in explained[:500]


def test_the_runs_own_impact_is_the_one_that_compare_would_work_out(study, sample_warehouse):
    shown = study(sample_warehouse, "compare", "2025", "baseline", "--format", "json")["impact"]
    with open_studies(sample_warehouse) as bench:
        worked_out = impact_between(bench.db, 2025, "baseline", bench.settings)
    assert [impact["summary"] for impact in shown] == [impact.sentence() for impact in worked_out]
    assert [impact["change"] < 0 for impact in shown] == [True, True]


def test_a_walk_back_retraces_the_walk_there(study, sample_warehouse):
    there, back = (
        study(sample_warehouse, "compare", *ends, "--format", "json")
        for ends in (("current", "baseline"), ("baseline", "current"))
    )
    changes = {(row["risk"], row["lob"]): row["change"] for row in there["factors"] if row["change"] is not None}
    assert [(walk["risk"], walk["lob"]) for walk in there["walks"]] == list(changes)
    for forth, reverse in zip(there["walks"], back["walks"], strict=True):
        assert sum(step["change"] for step in forth["steps"]) == pytest.approx(changes[forth["risk"], forth["lob"]])
        assert [step["factor"] for step in reverse["steps"]] == [step["factor"] for step in forth["steps"]][::-1]
        pooling = [step["change"] for walk in (forth, reverse) for step in walk["steps"] if step["name"] == "pooling"]
        assert pooling[0] == -pooling[1]


def test_a_published_factor_has_no_walk_and_no_impact_on_another_basis(study, public_warehouse):
    compared = study(public_warehouse, "compare", "2025", "baseline", "--format", "json")
    [auto] = [row for row in compared["factors"] if (row["risk"], row["lob"]) == ("premium", "B")]
    assert (auto["before"], round(auto["after"], 3), compared["walks"]) == (0.970, 0.894, [])
    [premium] = [impact for impact in compared["impact"] if impact["risk"] == "premium"]
    assert premium["change"] is None and "expense_load" in premium["summary"]


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["explain", "--lob", "A"], "no premium risk points for 'A'; it has B, D, H, J"),
        (["explain", "--lob", "D", "--study", "x'y"], "x'y: is not a study of the warehouse (baseline)"),
        (["compare", "1999", "baseline"], "a year of the NAIC's factors (2018, 2024, 2025)"),
    ],
)
def test_a_wrong_name_says_what_there_is(study, sample_warehouse, words, cause):
    assert cause in study(sample_warehouse, *words, status=2)


def test_a_capped_factor_stands_beside_the_indicated_one(study, sample_warehouse, tmp_path):
    (capped := tmp_path / "capped").mkdir()
    with duckdb.connect(shutil.copyfile(sample_warehouse / "schedule_p.duckdb", capped / "schedule_p.duckdb")) as db:
        db.execute("update factor_charges set limited_factor = 1.015, capped = true where lob = 'D' and factor > 0.5")
    printed = study(capped, "compare", "2025", "baseline")
    premium, reserve = (line.split() for line in printed.splitlines() if line.startswith("D "))
    assert (premium[3:6], reserve[3:6]) == (["1.037", "!0.919", "1.015"], ["0.382", "!0.046", "0.024"])


def test_an_earlier_versions_warehouse_asks_for_a_run(study, sample_warehouse, tmp_path):
    (earlier := tmp_path / "earlier").mkdir()
    with duckdb.connect(shutil.copyfile(sample_warehouse / "schedule_p.duckdb", earlier / "schedule_p.duckdb")) as db:
        db.execute("drop table factor_walk")
    assert "by an earlier version. Use schedule-p run" in study(earlier, "explain", "--lob", "D", status=2)


def test_the_impact_between_two_studies_has_no_range(study, sample_warehouse):
    """A study against itself changes nothing, however wide its intervals."""
    impacts = study(sample_warehouse, "compare", "baseline", "baseline", "--format", "json")["impact"]
    assert [(each["change"], each["low"], each["high"]) for each in impacts] == [(0, None, None)] * 2


def test_a_walk_of_one_step_is_explained(sample_warehouse):
    """That of a study with no filter, where the current method has no factor."""
    with open_studies(sample_warehouse) as bench:
        explained = explain(bench, "baseline", "premium", "D")
        walk = [step for step in explained.walk if step["name"] == "all_years"]
        intro = explanation_document(bench, replace(explained, walk=walk)).sections[0].intro
    assert "The premium risk factor is 0.919" in intro and "current method gives" not in intro


def test_a_study_named_for_a_year_does_not_take_the_naics_place_in_a_bundle(sample_warehouse):
    with open_studies(sample_warehouse) as bench:
        bench.settings.studies["2025"] = bench.settings.studies["baseline"]
        factors = study_document(bench, "baseline").sections[0].blocks[0]
    assert (factors.columns[2].heading, factors.rows[0]["before"]) == ("NAIC 2025", 0.970)
