"""The manual is true of the product."""

import argparse
import re
import tomllib
from pathlib import Path

import pytest
from warehouses import query

import schedule_p.settings
from schedule_p import cli
from schedule_p.commands.reference import reference
from schedule_p.readers.triangles.files import read_book
from schedule_p.settings import Settings
from schedule_p.settings.studies import Study
from schedule_p.warehouse.folder import OutputFolder
from schedule_p.warehouse.subjects import all_subjects

ROOT = Path(__file__).parents[1]
README = (ROOT / "README.md").read_text(encoding="utf-8")
EXAMPLE = Path(schedule_p.settings.__file__).with_name("example.toml").read_text(encoding="utf-8")
PAGES = [ROOT / "README.md", ROOT / "data_raw/README.md", *sorted(ROOT.glob("docs/*.md"))]


def text(name):
    return (ROOT / "docs" / name).read_text(encoding="utf-8")


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page, re.DOTALL)


def queries():
    for page in PAGES:
        content = page.read_text(encoding="utf-8")
        found = blocks(content, "sql") if page.name in ("cookbook.md", "report-6.md") else []
        found += re.findall(r'schedule-p sql "((?:from|select) [^"]+)"', content)
        found += re.findall(r"\| `((?:from|select) [^`]+)` \|", content)
        yield from (pytest.param(sql, id=f"{page.stem}-{number}") for number, sql in enumerate(found))


@pytest.mark.parametrize("sql", list(queries()))
def test_each_query_runs_and_finds_rows(sql, public_warehouse, sample_warehouse):
    answers = [query(warehouse, sql) for warehouse in (public_warehouse, sample_warehouse)]
    assert any(answers)


def test_the_trace_finds_every_member_of_every_point(sample_warehouse):
    [trace] = [sql for sql in blocks(text("cookbook.md"), "sql") if "sha256" in sql]
    traced = query(sample_warehouse, f"select entity, sum(c3_net_premium) from ({trace}) group by all order by all")
    assert any(entity.startswith("pool-") for entity, _ in traced)
    assert traced == query(
        sample_warehouse,
        "select entity, premium from data_points where lob = 'D' and accident_year = 2005 and excluded_by is null "
        "order by all",
    )


def test_years_to_maturity_becomes_a_setting(public_warehouse):
    [sql] = [sql for sql in blocks(text("cookbook.md"), "sql") if "from years_to_maturity" in sql]
    [(line,)] = query(public_warehouse, sql)
    years = dict(query(public_warehouse, "select lob, years_to_maturity from years_to_maturity"))
    assert Study.model_validate(tomllib.loads(line)).min_maturity == years


def test_the_comparison_with_the_paper_is_current(public_warehouse):
    [sql] = blocks(text("report-6.md"), "sql")
    rows = [
        f"| {lob} | {points:,} | {theirs:,} | {prf:.3f} | {paper:.3f} | {percent:+.0f}% |"
        for lob, points, theirs, prf, paper, percent in query(public_warehouse, sql)
    ]
    assert len(rows) == 7
    assert "\n".join(rows) in text("report-6.md")


def test_the_table_reference_is_current(public_warehouse):
    assert text("tables.md") == reference(OutputFolder(public_warehouse)), "run make docs"


def test_the_example_settings_are_the_defaults():
    settings = Settings.model_validate(tomllib.loads(EXAMPLE))
    assert set(settings.studies["baseline"].min_maturity.values()) == {1}
    without_maturity = {"studies": {"baseline": {"min_maturity"}}}
    assert settings.model_dump(exclude=without_maturity) == Settings().model_dump(exclude=without_maturity)


def test_every_study_setting_is_documented():
    assert set(Study.model_fields) <= set(re.findall(r"^\| `(\w+)` \|", text("settings.md"), re.MULTILINE))


def commands_and_flags(parser):
    for action in parser._actions:
        yield from (flag for flag in action.option_strings if flag.startswith("--"))
        if isinstance(action, argparse._SubParsersAction):
            for name, command in action.choices.items():
                yield name
                yield from commands_and_flags(command)


def test_every_command_flag_subject_and_setting_is_listed():
    schema = Settings.model_json_schema()
    keys = {key for section in (schema, *schema["$defs"].values()) for key in section.get("properties", ())}
    in_code = " ".join(re.findall(r"`([^`\n]+)`", text("settings.md")))
    assert {*keys, *commands_and_flags(cli._parser()), *all_subjects()} - set(re.findall(r"[\w-]+", in_code)) == set()
    assert keys - set(re.findall(r"\w+", EXAMPLE)) == set()


def test_the_settings_shown_are_valid():
    shown = [block for page in PAGES for block in blocks(page.read_text(encoding="utf-8"), "toml")]
    assert shown
    assert all(Settings.model_validate(tomllib.loads(block)) != Settings() or "[interval]" in block for block in shown)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.+)", path.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]


def test_the_readmes_figures_are_current(public_warehouse):
    rows = query(
        public_warehouse,
        """select name, prf, report_6_prf, rrf, tail
        from premium_risk_factors join reserve_risk_factors using (lob)
        join published_factors using (lob) join schedule_lines using (lob)
        join run_tails using (line) where measure = 'paid' order by lob""",
    )
    table = "\n".join("| {} | {:.3f} | {:.3f} | {:.3f} | {:.3f} |".format(*row) for row in rows)
    assert len(rows) == 7
    assert table in README
    (cases, miss, cover), (_, macks_miss, macks_cover) = query(
        public_warehouse,
        """select cases, miss, cover from reserve_backtest_summary
        where line = 'ALL' and valuation_year = 2007 and method in ('recommended', 'mack') order by method desc""",
    )
    prose = " ".join(README.split())
    assert f"On {cases} books valued at 2007" in prose
    assert f"error of {miss:.2f}, and its 90% range held {cover:.0%}" in prose
    assert f"error is {macks_miss:.2f}, and Mack's range held {macks_cover:.0%}" in prose


def test_each_result_in_the_readme_is_printed_by_its_command(public_warehouse, tmp_path, capsys):
    results = re.findall(r"^\| \[.+\) \| `(.+)` \| (.+) \|$", README, re.MULTILINE)
    assert len(results) == 5
    for command, result in results:
        if command == "run":
            printed = public_warehouse.with_name("public-warehouse.out").read_text(encoding="utf-8")
        else:
            assert cli.main([*command.split(), "--output", str(public_warehouse), "--save-to", str(tmp_path)]) == 0
            printed = " ".join(capsys.readouterr().out.split())
        figures = re.findall(r"\d+(?:[.,]\d+)+", result)
        assert figures
        assert [said for said in figures + re.findall(r"\*\*(.+)\*\*", result) if said not in printed] == [], command


def test_the_readme_lists_every_page():
    listed = re.findall(r"\]\(docs/([\w-]+\.md)\)", README.partition("## Documentation")[2])
    assert sorted(listed) == sorted(page.name for page in ROOT.glob("docs/*.md"))


def test_the_back_tests_figures_are_current(public_warehouse):
    tails = (
        "select method, list(score order by valuation_year) from tail_backtest_summary where line = 'ALL' group by all"
    )
    scores = dict(query(public_warehouse, tails))
    shown = re.findall(
        r"^\| `(\w+)`.* \| (0\.\d{4}) \| (0\.\d{4}) \|$", text("tails.md").replace("*", ""), re.MULTILINE
    )
    assert len(shown) > 5
    assert shown == [(method, *(f"{score:.4f}" for score in scores[method])) for method, _, _ in shown]
    rows = query(
        public_warehouse,
        """select printf('| %.3f / %.3f | %.0f%% / %.0f%% | %.3f / %.3f |', a.miss, b.miss,
            100 * a.cover, 100 * b.cover, a.crps, b.crps)
        from reserve_backtest_summary a join reserve_backtest_summary b using (line, method)
        where line = 'ALL' and a.valuation_year < b.valuation_year and a.cover is not null""",
    )
    assert len(rows) == 5
    assert [row for (row,) in rows if row not in text("reserves.md").replace("*", "")] == []


def test_the_review_reads_the_files_shown(tmp_path):
    books = []
    for content in blocks(text("review-files.md"), "csv"):
        (tmp_path / "book.csv").write_text(content, encoding="utf-8")
        [segment] = read_book(tmp_path / "book.csv").segments
        books.append([segment.latest("paid").tolist(), segment.latest("reported").tolist(), segment.premium.tolist()])
    assert books == [[[1800, 1300], [2300, 2000], [3600, 3900]]] * 2
