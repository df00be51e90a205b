"""All the checks together, on the public data, the sample and generated statements."""

from dataclasses import replace
from pathlib import Path

import pytest
from statements import write_statements
from warehouses import SAMPLE, Tables, tables_of

from schedule_p.engine.cache import Cache
from schedule_p.engine.parsing import parse_files
from schedule_p.lines import LOBS
from schedule_p.readers.files.sources import find_sources
from schedule_p.settings import Settings
from schedule_p.tables.catalog import checks

COUNTS = "select check_name, count(*) from data_findings group by all"


def test_the_public_data_has_these_faults_and_no_others(public_tables):
    assert dict(public_tables.rows(COUNTS)) == {
        "case_reserves_are_not_negative": public_tables.value(
            "select count(distinct (company_code, line)) from company_triangles where case_reserves <= -2"
        ),
        "files_are_read_without_remark": 1,
        "lines_keep_their_meaning": 2,
        "matching_companies_are_pooled": 6,
        "premium_is_not_copied": 66,
        "years_are_not_suspect": 1,
    }


def test_the_2001_workers_compensation_premium_is_other_liability(public_tables):
    copied = public_tables.rows("""
        select company_code from part_1
        where statement_year = 2001 and accident_year = 2001 and line in ('D', 'H1') and c3_net_premium <> 0
        group by company_code, c3_net_premium having count(*) = 2 order by all""")
    found = public_tables.records("from premium_is_not_copied order by company_code")

    assert [(finding["company_code"],) for finding in found] == copied
    assert {(finding["line"], finding["accident_year"]) for finding in found} == {("D", 2001)}
    assert all("the same as in line H1" in finding["message"] for finding in found)
    assert public_tables.rows("select line, accident_year from years_are_not_suspect") == [("D", 2001)]


def test_the_sample_has_only_its_two_late_pools(sample_tables):
    members = ["90040", "90041", "90042", "90120", "90121", "90122"]
    assert sample_tables.rows("select check_name, company_code from data_findings") == [
        ("matching_companies_are_pooled", code) for code in members
    ]


def test_generated_statements_reconcile(tmp_path):
    write_statements(tmp_path / "in", companies=60, years=range(2021, 2025))
    tables = tables_of(tmp_path, [tmp_path / "in"])

    assert dict(tables.rows(COUNTS)).keys() == {"history_is_not_restated"}
    assert {lob for (lob,) in tables.rows("select distinct lob from data_points")} == set(LOBS)
    assert tables.value("select count(*) from pools") > 0
    spans = "select statement_year, count(distinct accident_year) from part_1 where line = 'J' group by all order by 1"
    assert tables.rows(spans) == [(2021, 2), (2022, 2), (2023, 2), (2024, 10)]


@pytest.mark.parametrize("companies", [1, 25])
def test_the_generator_repeats_itself_and_overwrites(tmp_path, companies):
    def written(seed):
        write_statements(tmp_path, companies, range(2009, 2011), seed)
        return [path.read_bytes() for path in sorted(tmp_path.iterdir())]

    assert written(3) == written(3) != written(4)


def test_strays_and_notes_are_listed(tmp_path):
    cache, settings = Cache(tmp_path / "cache", tmp_path / "scratch"), Settings()
    [file] = parse_files(find_sources([SAMPLE / "2010-part-1.csv"]).sources, settings, cache)
    noted = replace(file, reading=replace(file.reading, notes=["sheet 'Cover' holds no table"]))
    tables = Tables([noted], [("~$a.xlsx", "an Office lock file")], settings, cache)

    assert tables.rows("select message, source_file from files_are_read_without_remark order by all") == [
        ("Passed over, not read as data: an Office lock file", "~$a.xlsx"),
        ("sheet 'Cover' holds no table", file.source.name),
    ]


def test_no_filings_give_only_an_empty_study(tmp_path):
    assert tables_of(tmp_path).rows(COUNTS) == [("studies_have_data_points", 1)]


def test_the_manual_explains_every_check():
    manual = (Path(__file__).parents[2] / "docs" / "checks.md").read_text(encoding="utf-8")
    assert [check.name for check in checks() if f"`{check.name}`" not in manual] == []
