"""What the report says, with full data and with little."""

import re

import pytest
from warehouses import query

from schedule_p.lines import LOBS
from schedule_p.report.findings import FAULTS
from schedule_p.tables.catalog import catalog


@pytest.mark.parametrize(
    ("sheet", "words"),
    [
        ("Factors", "2025 factors were model-transcribed"),
        ("Underwriting risk", "The study leaves out adjusting and other expense"),
        ("Tails", "F2 paid: the paid tail is below the oldest year's ratio of reported to paid. It would not pay out"),
        ("Conclusions", "3 factors are fragile: premium F1; reserve F1 and R."),
        ("Conclusions", "No impact is given"),
        ("Conclusions", "Exceeded 16.8% of the time"),
        ("Conclusions", "on 4,369 points of 1997\N{EN DASH}2007"),
        ("Conclusions", "(F2, unreliable) to 0.700 (R, fragile)"),
        ("Underwriting risk", "? Do not rely on it: splitting medical liability"),
        ("Reserve factors", "? Do not rely on it: splitting medical liability"),
        ("Conclusions", "Current method, same points: 14.0%"),
        ("Reserve factors", "R is fragile: leaving out entity 86 moves it by -0.144"),
        ("Reserve factors", "rely on neither the F1 nor the F2 reserve factor"),
        ("Limits", "is widened for the correlation between years"),
        ("Limits", "Development past 120 months is not observed"),
        ("Limits", "has a mean log error of 0.037, and the best method 0.035"),
        ("Factors", "That is our inference"),
        ("Limits", "That is our inference"),
        ("Limits", "It holds survivors only"),
        ("Limits", "The CAS database has no adjusting and other expense"),
        ("Limits", "Suspect year: line D, 2001"),
        ("Findings", "Premium copied from another line"),
    ],
)
def test_opening_gives_the_limits_of_the_public_data(public_warehouse, page_of, book_of, sheet, words):
    assert words in page_of(public_warehouse).sections["1"]
    assert words in book_of(public_warehouse).text(sheet)


def test_public_data_is_credited_only_where_used(public_warehouse, awkward_warehouse, page_of, book_of):
    credit = "compiled by Glenn Meyers and Peng Shi"
    assert credit in page_of(public_warehouse).sections["6"]
    assert credit in book_of(public_warehouse).text("Credit")
    assert "CAS Loss Reserve Database" not in page_of(awkward_warehouse).html
    assert "our inference" not in page_of(awkward_warehouse).html


def test_every_exhibit_names_published_tables_and_has_rows_or_a_reason(warehouse, page_of):
    tables = {name for (name,) in query(warehouse, "select table_name from information_schema.tables")}
    exhibits = page_of(warehouse).exhibits
    assert len(exhibits) > 20
    for exhibit in exhibits:
        assert set(exhibit.element.findtext(".//code").replace(" (study baseline)", "").split(", ")) <= tables
        assert exhibit.rows or exhibit.element.findtext("p[@class='missing']").endswith(".")


def test_no_programming_value_is_shown(warehouse, page_of, book_of):
    page, book = page_of(warehouse), book_of(warehouse)
    # "None" is also the name of a choice of filters.
    texts = [one.text for one in page.exhibits if one.title != "Factor by choice of filters"]
    texts += map(book.text, book.sheets.sheetnames)
    assert not re.findall(r".{0,30}\b(?:None|nan|inf)\b", " ".join(texts))
    assert not re.findall(r"\b(?:nan|inf)\b", page.html)


def test_every_check_has_words_for_the_reader():
    assert set(FAULTS) == {name for name, table in catalog().items() if table.severity}


def test_all_19_lines_have_a_section(all_lines_warehouse, page_of):
    page = page_of(all_lines_warehouse)
    assert list(page.sections) == ["1", *LOBS, "All", "2", "3", "4", "5", "6"]
    assert "ends before 60 months" in page.exhibit("Benchmark from each age", "J").text


def test_line_with_no_points_says_so_and_keeps_its_triangles(awkward_warehouse, page_of, book_of):
    page, book = page_of(awkward_warehouse), book_of(awkward_warehouse)
    [row] = [row for row in page.exhibit("Premium risk factors").rows if row["Line"] == "D"]
    assert (row["Points"], row["Factor"]) == ("0", "\N{EN DASH}")
    assert "No data point passes the filters for D." in page.sections["1"]
    assert "There is no factor" in page.sections["D"]
    assert not page.exhibit("Factor by accident year", "D").rows
    assert page.exhibit("Filter waterfall", "D").rows[-1]["Remaining: Points"] == "0"
    assert page.exhibit("Industry paid triangle", "D").rows
    assert "D: No data point passes the filters" in book.text("By accident year")


def test_empty_tables_say_what_they_need(bare_warehouse, page_of, book_of):
    page, book = page_of(bare_warehouse), book_of(bare_warehouse)
    assert "tails need Parts 2 to 4" in page.exhibit("Benchmark tails").text
    assert "tails need Parts 2 to 4" in book.text("Tails")
    assert "no companies file" in page.exhibit("Pools and their members").text
    assert "Only the baseline study was run." in book.text("Studies compared")


def test_results_with_an_expense_load_say_so(awkward_warehouse, page_of, book_of):
    page, book = page_of(awkward_warehouse), book_of(awkward_warehouse)
    loads = {row["Line"]: row["Expense load"] for row in page.exhibit("Premium risk factors").rows}
    assert (loads["B"], loads["H"]) == ("8.0%", "0.0%")
    assert "8% for B" in page.sections["1"]
    for title in ("Factor by accident year", "Factor by size", "Factor by choice of filters"):
        assert "load of 8%" in page.exhibit(title, "B").text
        assert "load of" not in page.exhibit(title, "H").text
    assert "B: includes the user's load" in page.exhibit("Other percentiles").text
    assert "B: Loss ratios include the user's load of 8%" in book.text("By size")
