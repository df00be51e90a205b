"""`schedule-p capital --factors fitted`."""

import json

import openpyxl
import pytest
from spreadsheets import find_cell
from warehouses import query

from schedule_p.cli import main


@pytest.fixture
def capital(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(warehouse, company, *arguments, factors="fitted"):
        given = ["--output", warehouse, "--company", company, "--factors", factors, "--save-to", tmp_path, *arguments]
        status = main(["capital", "--format", "json", *map(str, given)])
        out, err = capsys.readouterr()
        return " ".join(err.split()) if status else json.loads(out)

    return run


def factors_in(found):
    return {(risk, line["lob"]): line["company_factor"] for risk, lines in found["lines"].items() for line in lines}


def published(warehouse, entity, as_of_year, column="fitted_factor"):
    select = f"select (risk, lob), {column} from company_factor_history where entity = ? and as_of_year = ?"
    return dict(query(warehouse, select, [entity, as_of_year]))


@pytest.mark.parametrize(
    ("factors", "column", "arguments", "as_of_year"),
    [("fitted", "fitted_factor", [], 2016), ("fitted_long_run", "long_run_factor", ["--as-of", 2001], 2001)],
)
def test_the_charge_takes_the_fitted_factor_as_it_is(capital, public_warehouse, factors, column, arguments, as_of_year):
    found = capital(public_warehouse, 1767, *arguments, factors=factors)
    assert len(factors_in(found)) > 6
    assert factors_in(found).items() <= published(public_warehouse, "1767", as_of_year, column).items()
    for risk, lines in found["lines"].items():
        for line in lines:
            factor, adjustment = line["company_factor"], line["investment_adjustment"]
            rate = (1 + factor) * adjustment - 1 if risk == "reserve" else factor * adjustment + 0.3 - 1
            assert line["charge"] == pytest.approx(max(rate, 0) * line["volume"])
            assert (line["relativity"], line["company_average"]) == (1, None)
            steps = sum(amount for name, amount in line.items() if name.endswith("_step"))
            assert line["industry_factor"] + steps == pytest.approx(factor)
    assert found["factors"] == factors


def test_a_charge_of_nothing_is_explained(capital, public_warehouse):
    found = capital(public_warehouse, 1767)
    notes = " ".join(found["notes"])
    assert found["premium_charge"] == 0 and "In B, C, D, H, the premium risk rate is at our floor of 0" in notes
    assert "In B, D, the reserve risk rate" in notes and "leaves out adjusting and other expense" in notes
    assert "medical" not in notes
    assert "rely on neither the F1 nor" in " ".join(capital(public_warehouse, 41467)["notes"])


def test_a_pool_s_member_has_the_pool_s_factors(capital, sample_warehouse):
    [(company, pool)] = query(sample_warehouse, "select company_code, entity from pools order by all limit 1")
    found = factors_in(capital(sample_warehouse, company))
    assert found
    assert found.items() <= published(sample_warehouse, pool, 2010).items()


def test_a_year_without_factors_is_refused(capital, public_warehouse):
    assert "has no fitted factors for 1990" in capital(public_warehouse, 1767, "--as-of", 1990)
    assert "no reserve factor for B" in capital(public_warehouse, 1767, "--as-of", 1992)


def test_the_workbook_adds_the_steps_up(capital, public_warehouse):
    found = capital(public_warehouse, 1767)
    sheet = openpyxl.load_workbook(found["workbook"])["Reserve risk (R4)"]
    cells = find_cell(sheet, "B", "Company").value.removeprefix("=").replace("$", "").split("+")
    assert sum(sheet[cell].value for cell in cells) == pytest.approx(factors_in(found)["reserve", "B"])
