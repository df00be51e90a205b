"""The workbook's formulas give the product's numbers, before and after a selection is changed."""

import openpyxl
from pytest import approx
from spreadsheets import find_cell, formulas_of, recalculated, values_of
from warehouses import DATA

from schedule_p import cli

REVIEWS = DATA / "review"


def test_every_formula_gives_its_stored_value(review, public_warehouse, tmp_path):
    cli.main(["template", "--review", str(tmp_path / "example")])
    weights = (
        "[review]\nyears.2024.weights = { expected_loss_ratio = 1, paid_development = 3 }\nyears.2017.ultimate = 5000"
    )
    paths = [
        done.file(".xlsx")
        for done in (
            review("example/example-review.csv", settings=weights),
            review(REVIEWS / "gl-long.csv"),
            review("--company", 86, "--as-of", 1997, warehouse=public_warehouse),
            review("--company", 9571, "--line", "R1", "--as-of", 2007, warehouse=public_warehouse),
            review(REVIEWS / "faults" / "mid-year-valuation.csv", "--line", "C", warehouse=public_warehouse),
            review(REVIEWS / "faults" / "quarterly-ages.csv"),
            review(REVIEWS / "faults" / "lone-diagonal.csv", "--line", "C", warehouse=public_warehouse),
        )
    ]
    for path, values in zip(
        paths, recalculated([openpyxl.load_workbook(path) for path in paths], tmp_path), strict=True
    ):
        assert {"Unpaid losses", "Ultimates by method", "Paid link ratios"} <= {sheet for sheet, _ in formulas_of(path)}
        assert values == approx(values_of(path), rel=1e-9, abs=1e-6), path.name


def test_changing_a_selected_factor_moves_the_answer_as_the_setting_does(review, public_warehouse, tmp_path):
    workbooks, expected = [], []
    for method in ("recommended", "mean_of_four"):
        settings = f'[review]\nmethod = "{method}"\nline = "B"\npaid.tail = 1.02\nreported.tail = 1.01\n'
        before, after = (
            review(REVIEWS / "line-b-wide.csv", settings=settings + more, warehouse=public_warehouse).file(".xlsx")
            for more in ("", "reported.factors = { 24 = 1.3 }")
        )
        workbooks.append(workbook := openpyxl.load_workbook(before))
        cell = find_cell(workbook["Reported link ratios"], "Selected", "24\N{EN DASH}36")
        assert cell.font.color.rgb == "FF0000FF"
        cell.value = 1.3
        live = {key for key in formulas_of(before) if key[0] in ("Unpaid losses", "Ultimates by method")}
        # What rests on the tails is a stored figure.
        from_tails = find_cell(workbook["Unpaid losses"], "Total", "From tails")
        live.remove(("Unpaid losses", from_tails.coordinate))
        expected.append({key: value for key, value in values_of(after).items() if key in live})
        assert any(value != approx(values_of(before)[key]) for key, value in list(expected[-1].items())[-3:])
    for values, wanted in zip(recalculated(workbooks, tmp_path), expected, strict=True):
        assert {key: values[key] for key in wanted} == approx(wanted)


def test_a_blanked_link_ratio_drops_out_of_every_average_and_of_the_weights(
    review, long_file, public_warehouse, tmp_path
):
    paid = [[100, 150, 170], [100, 400, 450], [120, 170, 180], [90, 160, 190], [110, 150], [100]]
    without = [paid[0], [None, 400, 450], *paid[2:]]
    files = [long_file({"": {"paid": rows}}, 2002, f"{name}.csv") for name, rows in (("a", paid), ("b", without))]
    before, after = (review(file, "--line", "B", warehouse=public_warehouse).file(".xlsx") for file in files)
    workbook = openpyxl.load_workbook(before)
    sheet = workbook["Paid link ratios"]
    assert find_cell(sheet, "Weight on own", "12\N{EN DASH}24").data_type == "f"
    find_cell(sheet, 2003, "12\N{EN DASH}24").value = None
    [values], expected = recalculated([workbook], tmp_path), values_of(after)
    # The tail and how unlike the industry a book is are stored figures.
    rows = range(find_cell(sheet, "Volume, all years", "Tail").row, find_cell(sheet, "Selected", "Tail").row + 1)
    keys = [key for row in rows for column in "BC" if (key := (sheet.title, f"{column}{row}")) in expected]
    assert len(keys) > 30
    assert [values[key] for key in keys] == approx([expected[key] for key in keys])
    assert values[keys[0]] == approx(630 / 420)
