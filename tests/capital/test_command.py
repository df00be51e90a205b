"""`schedule-p capital`: its answer, its inputs, its errors and its workbook."""

import json
import shutil

import duckdb
import openpyxl
import pytest
from pytest import approx
from spreadsheets import find_cell, formulas_of, recalculated, values_of
from warehouses import query

from schedule_p.cli import main

INPUTS = "company_code,lob,net_written_premium,expense_ratio,premium_direct_loss_sensitive\n1767,B,1000000,25%,10%\n"


@pytest.fixture
def capital(tmp_path, capsys, monkeypatch, public_warehouse):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "warehouse").mkdir()
    (tmp_path / "warehouse" / "schedule_p.duckdb").symlink_to((public_warehouse / "schedule_p.duckdb").resolve())

    def run(*arguments, company=1767):
        status = main(["capital", "--company", str(company), *map(str, arguments)])
        out, err = capsys.readouterr()
        assert status == (2 if err else 0)
        return json.loads(out) if "json" in arguments and out else " ".join((out or err).split())

    return run


def test_it_gives_the_published_charges_and_names_every_stand_in(capital, public_warehouse):
    found = capital("--format", "json")
    published = query(
        public_warehouse, "select reserve_charge, premium_charge from company_charges where company_code = '1767'"
    )
    assert [approx((found["reserve_charge"], found["premium_charge"]))] == published
    shown = capital()
    assert f"{found['reserve_charge']:,.0f}" in shown
    for words in (
        "not total RBC",
        "earned premium stands in",
        "expense ratio of 30.0%",
        "No growth",
        "Part 2 less Part 3",
        "model-transcribed",
    ):
        assert words in shown


def test_an_earlier_statement_and_a_studys_factors(capital, public_warehouse):
    assert capital("--as-of", 1997, "--format", "json")["statement_year"] == 1997
    found = capital("--factors", "baseline", "--format", "json")
    impact = "select study_charge from charge_impact_by_company where company_code = '1767' and risk = 'reserve'"
    assert [approx((found["reserve_charge"],))] == query(public_warehouse, impact)
    assert "leaves out adjusting and other expense" in " ".join(found["notes"])


def test_the_users_inputs_and_factors(capital, tmp_path):
    (tmp_path / "inputs.csv").write_text(INPUTS)
    (tmp_path / "own.csv").write_text(
        "lob,reserve_factor,premium_factor\n" + "".join(f"{lob},0.3,1.1\n" for lob in "BCDHR")
    )
    found = capital("--inputs", "inputs.csv", "--factors", "own.csv", "--format", "json")
    line = found["lines"]["premium"][0]
    assert line["average_source"] == "the same data and years"
    rate = 1.1 * (1 + line["company_average"] / line["industry_average"]) / 2 * 0.937 + 0.25 - 1
    assert line["charge"] == approx(1_000_000 * rate * (1 - 0.03))
    assert "expense ratio of" not in " ".join(found["notes"])
    assert "stands in for net written premium in C, D, H." in " ".join(found["notes"])


def test_a_column_of_remarks_is_passed_over(capital, tmp_path):
    (tmp_path / "plain.csv").write_text(INPUTS)
    (tmp_path / "remarks.csv").write_text(INPUTS.replace("\n", ",Checked by\n", 1).replace("10%", "10%,AB on 3 May"))
    assert capital("--inputs", "remarks.csv") == capital("--inputs", "plain.csv")


@pytest.mark.parametrize(
    ("arguments", "inputs", "cause"),
    [
        (["--company", "x' or 1=1"], "", "no such company"),
        (["--as-of", 2012], "", "has no statement for 2012"),
        (["--factors", 2018], "", "no reserve factor for R"),
        (["--factors", 2019], "", "--factors: the NAIC's factors are held for 2018, 2024, 2025"),
        (["--factors", "other"], "", "'other' is not a study"),
        (["--expense-ratio", 30], "", "--expense-ratio"),
        (["--inputs", "missing.csv"], "", "missing.csv: no such file"),
        (["--inputs", "inputs.csv"], INPUTS.replace("25%", "25"), "row 2, column expense_ratio: '25' is not between"),
        (["--inputs", "inputs.csv"], INPUTS.replace(",B,", ",H1,"), "is only part of an RBC line"),
        (["--inputs", "inputs.csv"], INPUTS.replace("net_written", "net_writen"), "use net_written_premium"),
        (["--inputs", "inputs.csv"], INPUTS.replace("net_written_premium", "NWP"), "NWP: is not a known column"),
        (["--inputs", "inputs.csv"], INPUTS + INPUTS.splitlines()[1] + "\n", "has a row for this lob already"),
    ],
)
def test_bad_input_is_named(arguments, inputs, cause, capital, tmp_path):
    (tmp_path / "inputs.csv").write_text(inputs)
    assert cause in capital(*arguments)
    assert not (tmp_path / "warehouse" / "capital").exists()


def test_the_workbook_recalculates(capital, tmp_path):
    (tmp_path / "inputs.csv").write_text(INPUTS)
    path = tmp_path / capital("--inputs", "inputs.csv", "--format", "json")["workbook"]
    stored, as_it_is, changed = values_of(path), openpyxl.load_workbook(path), openpyxl.load_workbook(path)
    assert len(formulas_of(path)) > 50
    find_cell(changed["Premium risk (R5)"], "B", "Premium").value = 3_000_000
    (tmp_path / "inputs.csv").write_text(INPUTS.replace("1000000", "3000000"))
    capital("--inputs", "inputs.csv")
    assert values_of(path) != approx(stored)
    assert recalculated([as_it_is, changed], tmp_path) == [approx(stored), approx(values_of(path))]


def test_a_study_with_no_factors_charges_nobody(sample_warehouse, tmp_path, capsys):
    with duckdb.connect(shutil.copyfile(sample_warehouse / "schedule_p.duckdb", tmp_path / "schedule_p.duckdb")) as db:
        db.execute("update premium_risk_factors set prf = null; update reserve_risk_factors set rrf = null")
    assert main(["capital", "--company", "90040", "--factors", "baseline", "--output", str(tmp_path)]) == 2
    assert "study baseline has no risk factors" in capsys.readouterr().err
