"""Adding a table as the manual describes."""

import shutil
from dataclasses import replace

import pytest
from warehouses import SAMPLE

from schedule_p.engine import versions
from schedule_p.engine.batch import TablesOnDemand
from schedule_p.engine.cache import Cache
from schedule_p.engine.catalog import catalog_of
from schedule_p.engine.filings import filed_tables
from schedule_p.engine.ledger import Ledger
from schedule_p.engine.lineage import Lineage
from schedule_p.engine.parsing import parse_files
from schedule_p.engine.sql_files import table_in
from schedule_p.engine.table import Table
from schedule_p.engine.workspace import Workspace
from schedule_p.errors import InputError, RunError
from schedule_p.readers.files.sources import find_sources
from schedule_p.settings import Settings
from schedule_p.tables.catalog import catalog


@pytest.fixture
def added(tmp_path):
    def table(text):
        (tmp_path / "exhibits").mkdir(exist_ok=True)
        (tmp_path / "exhibits" / "mine.sql").write_text(text)
        return table_in(tmp_path / "exhibits" / "mine.sql")

    return table


def on_demand(folder, tables, paths=()):
    cache, settings = Cache(folder / "cache", folder / "scratch"), Settings()
    filed = filed_tables(parse_files(find_sources(list(paths)).sources, settings, cache))
    return TablesOnDemand(catalog_of(tables), filed, settings, Workspace(cache, settings.resources))


def test_a_comma_join_sees_every_statement_year(tmp_path, added):
    mine = added(
        "-- Mine.\nselect f.lob, count(*) as points from premium_risk_factors as f, part_1 as p "
        "where p.line = f.lob group by all"
    )
    others = [table for table in catalog().values() if table.name != "data_findings"]
    db = on_demand(tmp_path, [*others, mine], [SAMPLE]).connect("mine")
    assert db.execute("select points from mine where lob = 'B'").fetchall() == [(520,)]


@pytest.mark.parametrize(
    ("sql", "reads"),
    [
        ("select (select max(x) from a) from b where x in (from c)", "abc"),
        ("with a as (from a) from a join B using (x) -- from c", "ab"),
        ("select 'from c' as c from (with b as (select 1) from b), b", "b"),
        ("from cells_of(a)", "a"),
        ("unpivot a on x into name y value z", "a"),
    ],
)
def test_lineage_is_what_the_query_reads(sql, reads):
    assert Lineage(set("abc")).tables_read(sql) == tuple(reads)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("-- Mine.\n-- Grain: lob\nselect 1", 'row 2: "Grain: lob" is not a header key'),
        ("-- Mine.\n-- kind: interal\nselect 1", "row 2: kind: should be one of"),
        ("-- Mine.\n-- severity: warning\nselect 1", "needs both"),
        ("select 1", "should start with a comment"),
        ("-- Mine.\nfrom nowhere", "there is no table nowhere"),
        ("-- Mine.\nselect 1; select 2", "should be one SELECT"),
        ("-- Mine.\nfrom mine", "in a circle"),
    ],
)
def test_a_mistake_names_its_file(added, text, cause):
    with pytest.raises(InputError, match=f"sql/exhibits/mine.sql.*{cause}"):
        catalog_of([added(text)])


@pytest.mark.parametrize(
    ("select", "fault"), [("[1, 1]", "has more than one row per x"), ("[1, 'nan'::double]", "holds infinity or NaN")]
)
def test_a_table_with_a_fault_blocks_its_readers(tmp_path, added, select, fault):
    tables = on_demand(tmp_path, [added(f"-- Mine.\n-- grain: x\nselect unnest({select}) as x")])
    tables.connect("mine")
    ledger = Ledger(Cache(tmp_path / "cache", tmp_path / "scratch"))
    ledger.record("mine", tables.built["mine"])
    with pytest.raises(RunError, match=fault):
        ledger.sound("mine")


def test_a_key_repeated_within_a_statement_year_is_a_fault(tmp_path, added):
    header = "-- Mine.\n-- grain: statement_year\n-- partition: statement_year"
    mine = added(f"{header}\nselect statement_year from filed_part_1")
    tables = on_demand(tmp_path, [mine], SAMPLE.glob("*-part-1.csv"))
    tables.connect("mine")
    assert tables.built["mine"].faults == ("mine: has more than one row per statement_year",)


def test_a_year_sees_an_input_as_it_was_known_and_is_built_again_only_if_that_changes(tmp_path, added):
    built_for = []

    def totals(db, settings):
        rows = db.sql("select max(statement_year) as year, (select sum(x)::integer from mine) as x from filed_part_1")
        built_for.append(rows.fetchall()[0][0])
        return rows.to_arrow_table()

    def after(known):
        built_for.clear()
        mine = added(f"-- Mine.\nfrom (values {known}) as known (as_of_year, x)")
        table = Table("totals", "tails", "Totals.", reads=("filed_part_1", "mine"), partitioned=True, compute=totals)
        tables = on_demand(tmp_path, [mine, replace(table, as_known=("mine",))], SAMPLE.glob("*-part-1.csv"))
        return [x for (x,) in tables.connect("totals").sql("select x from totals order by year").fetchall()]

    assert after("(2007, 1), (2009, 10)") == [1, 1, 11, 11]
    assert after("(2007, 1), (2009, 10), (2010, 100)") == [1, 1, 11, 111] and built_for == [2010]
    assert after("(2007, 1), (2009, 20), (2010, 100)") == [1, 1, 21, 121] and sorted(built_for) == [2009, 2010]


def test_python_sees_only_the_tables_and_settings_that_it_declares(tmp_path, added):
    def built(compute):
        table = Table("computed", "tails", "Computed.", compute=compute, settings=("tails",))
        tables = on_demand(tmp_path, [added("-- Mine.\nselect 1"), table])
        tables.connect("mine")
        tables.connect("computed")

    with pytest.raises(RunError, match="mine does not exist"):
        built(lambda db, settings: db.sql("from mine").to_arrow_table())
    with pytest.raises(AttributeError, match="interval"):
        built(lambda db, settings: settings.interval)


def test_renaming_a_file_changes_the_code_version(tmp_path, monkeypatch):
    (package := tmp_path / "some_package").mkdir()
    (package / "__init__.py").touch()
    (package / "a.sql").write_text("select 1")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(versions, "_PACKAGES", ("some_package",))
    before = versions._code_files.__wrapped__()
    shutil.move(package / "a.sql", package / "b.sql")
    assert versions.digest(versions._code_files.__wrapped__()) != versions.digest(before)
