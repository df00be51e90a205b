"""The five-year page and the company inputs, in the charges and the IRIS ratios."""

import pytest
from pdf_files import FIVE_YEARS, five_year_page, joined
from pytest import approx
from statement_pdfs import STYLES, invent, statement_pdf
from warehouses import tables_of

pytestmark = pytest.mark.slow
FIGURES = invent()
STATEMENT = statement_pdf(FIGURES, STYLES["leaders"])
EARNED = {lob: FIGURES[line, "1"]["2022"][3] for lob, line in {"B": "B", "H": "H2", "J": "J"}.items()}
WRITTEN = "select lob, volume from charge_inputs where risk = 'premium'"


@pytest.fixture(scope="module")
def tables(tmp_path_factory):
    shared = tmp_path_factory.mktemp("statements")

    def with_inputs(inputs=None, rows=FIVE_YEARS):
        folder = tmp_path_factory.mktemp("statement")
        pdf = shared / f"statement-{hash(str(rows))}.pdf"
        if not pdf.exists():
            pdf.write_bytes(joined((STATEMENT, [0]), (five_year_page(rows), None), (STATEMENT, list(range(2, 11)))))
        (folder / "inputs.csv").write_text(inputs or "")
        settings = f"[capital]\ncompany_inputs = '{folder / 'inputs.csv'}'" if inputs else ""
        return tables_of(folder, [pdf], settings)

    return with_inputs


def test_the_page_takes_the_place_of_the_stand_ins(tables):
    built, liability = tables(), EARNED["B"] + EARNED["H"]
    assert built.rows("select surplus, net_written_premium, expense_ratio from statement_figures") == [
        (4000, 1000, 0.315)
    ]
    assert dict(built.rows(WRITTEN)) == approx(
        {"B": 900 * EARNED["B"] / liability, "H": 900 * EARNED["H"] / liability, "J": 100}
    )
    # Gross premium grew by 20%, by 50% which counts as 40%, and by nothing.
    assert built.rows("select distinct expense_ratio, growth_rate from charge_inputs") == [approx((0.315, 0.2))]
    stand_ins = built.value("select stand_ins from company_charges").split("; ")
    assert stand_ins == ["no discount", "written premium shared among lobs by earned premium"]


def test_what_the_user_gives_wins_over_the_page(tables):
    built = tables("company_code,lob,net_written_premium,expense_ratio,surplus\n99901,B,600,25%,5000\n")
    assert dict(built.rows(WRITTEN)) == {"B": 600, "H": 300, "J": 100}
    assert built.rows("select surplus, surplus_1, expense_ratio from statement_figures") == [(5000, 3200, 0.25)]


def test_a_total_is_shared_and_no_premium_is_lost(tables):
    shares = {lob: earned / sum(EARNED.values()) for lob, earned in EARNED.items()}
    given = tables("company_code,net_written_premium\n99901,2000\n")
    assert dict(given.rows(WRITTEN)) == approx({lob: 2000 * share for lob, share in shares.items()})
    moved = [*FIVE_YEARS[:6], (FIVE_YEARS[7][0], *FIVE_YEARS[6][1:]), *FIVE_YEARS[8:]]
    assert dict(tables(rows=moved).rows(WRITTEN)) == approx({lob: 1000 * share for lob, share in shares.items()})


def test_the_iris_ratios(tables):
    [ratios] = tables().records("from reserve_ratios")
    one_year, two_year = (sum(FIGURES[line, "2"]["Totals"][n] for line in ("B", "H2", "J")) for n in (11, 12))
    earned = {
        year: sum(FIGURES[line, "1"].get(str(year), {3: 0})[3] for line in ("B", "H2", "J"))
        for year in (2020, 2021, 2022)
    }
    required = earned[2022] * ((2300 + one_year) / earned[2021] + (2000 + two_year) / earned[2020]) / 2
    assert (ratios["one_year_development"], ratios["two_year_development"]) == (one_year, two_year)
    assert ratios["printed_one_year_development"] == -64
    assert ratios["one_year_to_surplus"] == approx(one_year / 3200)
    assert ratios["two_year_to_surplus"] == approx(two_year / 2800)
    assert ratios["deficiency_to_surplus"] == approx((required - 2500) / 4000)
    assert ratios["deficiency_is_unusual"] == (required - 2500 >= 1000)


def test_the_ratios_from_part_tables_and_the_users_surplus(tmp_path):
    (tmp_path / "filed.csv").write_text(
        "company_code,statement_year,line,part,accident_year,3,8,9,10,24,28\n"
        "1,2020,D,1,2020,100,,,,50,70\n1,2021,D,1,2021,100,,,,60,70\n"
        "1,2022,D,1,2020,100,,,,10,70\n1,2022,D,1,2021,100,,,,20,70\n1,2022,D,1,2022,200,,,,40,70\n"
        "1,2022,D,2,Prior,,10,12,15,,\n1,2022,D,2,2020,,70,72,75,,\n1,2022,D,2,2021,,,70,74,,\n1,2022,D,2,2022,,,,70,,\n"
    )
    (tmp_path / "inputs.csv").write_text("company_code,statement_year,surplus,surplus_1\n1,2022,240,50\n1,2020,100,\n")
    built = tables_of(tmp_path, [tmp_path / "filed.csv"], f"[capital]\ncompany_inputs = '{tmp_path / 'inputs.csv'}'")
    # Development is 10 over each span. Developed reserves were 70% and 60% of premium, so 130 is needed and 70 held.
    assert built.rows(
        "select one_year_to_surplus, two_year_to_surplus, deficiency_to_surplus, one_year_is_unusual, "
        "two_year_is_unusual from reserve_ratios where statement_year = 2022"
    ) == [(0.2, 0.1, approx(0.25), True, False)]
