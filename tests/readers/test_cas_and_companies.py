import polars as pl
import pytest

from schedule_p.readers.files.sources import public_source
from schedule_p.readers.statements.ingest import read_source
from schedule_p.readers.statements.tables import cas
from schedule_p.settings import Settings
from schedule_p.settings.public import RELABELLED

KEYS = "GRCODE,GRNAME,AccidentYear,DevelopmentYear,DevelopmentLag"
LATER = f"{KEYS},IncurredLosses,CumPaidLoss,BulkLoss,EarnedPremDIR,EarnedPremCeded,EarnedPremNet,Single\n"
EARLIER = (
    f"{KEYS},IncurLoss_h1,CumPaidLoss_h1,BulkLoss_h1,EarnedPremDIR_h1,EarnedPremCeded_h1,EarnedPremNet_h1,Single\n"
)
ROWS = ["7,Acme,1998,1998,1,50,10,30,90,5,85,0", "7,Acme,1998,1999,2,55,0,20,90,5,85,0"]
ROWS += ["7,Acme,1998,2000,3,60,40,-1,90,5,85,0", "7,Acme,1999,1999,1,70,15,35,99,9,90,0"]
BODY = "\n".join(ROWS) + "\n"


def paid(result):
    rows = result["part_rows"].filter(part="3").sort("accident_year", "statement_year")
    return rows.select("accident_year", "statement_year", "col_8", "col_9", "col_10", "source_row").rows()


def test_values_up_to_each_year_end_are_the_row_of_that_statement(files):
    result = files.read(EARLIER + BODY)
    assert paid(result) == [
        (1998, 1998, None, None, 10, 2),
        (1998, 1999, None, 10, 0, 3),
        (1998, 2000, 10, 0, 40, 4),
        (1999, 1999, None, None, 15, 5),
    ]
    premium = result["part_1"].filter(accident_year=1999).select("line", "col_1", "col_2", "col_3", "col_28")
    assert premium.rows() == [("H1", 99, 9, 90, None)]
    assert result["companies"].select("company_code", "company_name", "declared").rows() == [("7", "Acme", False)]
    assert (result.reading.layout, result.reading.row_count, result.notes) == ("cas", 4, "")


def test_the_line_comes_from_a_suffix_a_column_or_the_name(files):
    expected = files.read(EARLIER + BODY, "ppauto.csv").cells
    assert files.read(LATER + BODY, "OthLiab_pos98-07 (1).csv").cells == expected
    assert files.read(LATER.replace("\n", ",LOB\n") + BODY.replace("\n", ",othliab\n")).cells == expected
    assert "nothing says which line" in files.refusal(LATER + BODY)
    assert "more than one line" in files.refusal(LATER + BODY, "ppauto_and_comauto.csv")


def test_a_missing_lag_leaves_a_gap_and_shifts_nothing(files):
    result = files.read(EARLIER + BODY.replace(ROWS[1] + "\n", ""))
    assert paid(result)[1] == (1998, 2000, 10, None, 40, 3)
    assert "gaps in the triangles" in result.notes


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("EarnedPremNet_h1", "Net", "row 1: the column EarnedPremNet is missing"),
        ("BulkLoss_h1", "BulkLoss_B", "different lines: B and H1"),
        ("1999,2,", "1999,3,", "row 3, column DevelopmentLag: '3' does not agree"),
        ("1999,1999,1", "1999,1998,0", "row 5, column DevelopmentYear: '1998' is not within ten years"),
        (",55,", ",5five,", "row 3, column IncurLoss_h1: '5five' is not a number"),
    ],
)
def test_a_bad_cas_file_is_named(files, old, new, message):
    assert message in files.refusal((EARLIER + BODY).replace(old, new))


def test_the_public_table_keeps_every_amount_when_read_in_batches(tmp_path, monkeypatch):
    monkeypatch.setattr(cas, "_ROWS_AT_ONCE", 100_000)
    reading = read_source(public_source(), Settings(), tmp_path)
    assert (reading.layout, reading.row_count, reading.notes) == ("cas", 149_550, [RELABELLED])
    table = pl.read_parquet(public_source().path)
    last = pl.read_parquet(tmp_path / "part_rows.parquet").filter(
        pl.col("statement_year") - pl.col("accident_year") == 9, part="3"
    )
    by_age = table.group_by("development_age").agg(pl.sum("cum_paid_loss")).sort("development_age")
    assert [last[f"col_{number}"].sum() for number in range(1, 11)] == by_age["cum_paid_loss"].to_list()


def test_the_public_medical_rows_are_known_by_their_content(files):
    medical = pl.read_parquet(public_source().path).filter(
        pl.col("company_code").is_in(["683", "41467"]), line_of_business="medical_malpractice"
    )
    own = medical.with_columns(pl.col("incurred_loss") + 7)
    corrected = medical.with_columns(pl.col("bulk_loss") + 7 * (pl.col("statement_year") == 2016))

    def occurrence(rows, settings=""):
        result = files.read(rows.write_csv(), settings=settings)
        found = set(result["part_1"].filter(line="F1").select("company_code", "accident_year").rows())
        assert (RELABELLED in result.notes) == bool(found)
        return found

    expected = {(code, year) for code in ("683", "41467") for year in range(2000, 2008)}
    assert occurrence(medical.reverse()) == occurrence(corrected) == expected
    assert occurrence(own) == occurrence(medical, "[public]\nas_published = true") == set()
    merged = pl.concat([medical.filter(company_code="683"), own.filter(company_code="41467")])
    assert occurrence(merged) == {("683", year) for year in range(2000, 2008)}


def test_companies_under_the_naic_lists_headers(files):
    result = files.read(
        "COMPANY CODE,COMPANY NAME,GROUP CODE,STATE,Combined,Pooling reserves\n"
        '00086,"Acme,  Inc.",0031.0,OH,No,"1,200"\n87,Solo,0,OH,,\n88,=1+1,,OH,Yes,-\n'
    )
    columns = ("company_code", "company_name", "group_code", "combined", "pooling_reserves", "declared")
    assert result["companies"].select(columns).rows() == [
        ("86", "Acme, Inc.", "31", False, 1200, True),
        ("87", "Solo", None, None, None, True),
        ("88", "=1+1", None, True, 0, True),
    ]
    assert "'STATE'" in result.notes


def test_a_bad_companies_file_is_named(files):
    assert "group_code is missing" in files.refusal("company_code,company_name\n1,Acme\n")
    assert "'maybe' is not true or false" in files.refusal("company_code,group_code,combined\n1,2,maybe\n")
    shifted = "company_code,company_name,group_code\n1,Acme, Inc,5\n2,Solo,6\n"
    assert "row 2: has 4 cells where the header has 3" in files.refusal(shifted)
