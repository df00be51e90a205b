import os
import shutil

import duckdb
import pytest
from warehouses import SAMPLE, publish, query, tables_of

from schedule_p.engine import build
from schedule_p.engine.catalog import with_inputs
from schedule_p.errors import InputError
from schedule_p.readers.statements import ingest
from schedule_p.settings import Settings
from schedule_p.tables.catalog import catalog
from schedule_p.warehouse import database, plan, watching
from schedule_p.warehouse.run import open_run

STUDIES = "[studies.early]\nas_of_year = 2009\n[studies.baseline]\npooling = false\n[tails]\naverage = 'simple'"


def with_a_premium_changed(name):
    header, first, *rest = (SAMPLE / name).read_text().splitlines(keepends=True)
    cells = first.split(",")
    return [header, ",".join([*cells[:7], "4321", *cells[8:]]), *rest]


def test_an_incremental_run_equals_a_full_rebuild(tmp_path, unlike_the_sample):
    """From the first run to the second, files are added, changed and removed, and the settings change."""
    output = tmp_path / "warehouse"
    filings = shutil.copytree(SAMPLE, tmp_path / "filings", ignore=shutil.ignore_patterns("2007-part-3.csv"))
    (filings / "2008-part-1.csv").write_text("".join(with_a_premium_changed("2008-part-1.csv")))
    (filings / "amended").mkdir()
    (filings / "amended" / "late.csv").write_text("".join(with_a_premium_changed("2010-part-1.csv")[:2]))
    publish(output, filings, settings=STUDIES)
    assert {"part_1", "data_points", "tail_factors"} <= set(unlike_the_sample(output, filings))
    shutil.rmtree(filings / "amended")
    shutil.copytree(SAMPLE, filings, dirs_exist_ok=True)
    publish(output, filings)
    assert unlike_the_sample(output, filings) == []


def test_a_further_year_is_added_to_the_last_database(tmp_path, unlike_the_sample):
    filings = shutil.copytree(SAMPLE, tmp_path / "filings", ignore=shutil.ignore_patterns("2010-*"))
    publish(tmp_path / "warehouse", filings)
    shutil.copytree(SAMPLE, filings, dirs_exist_ok=True)
    added, in_years = set(), database.in_years
    estimated_before = set(tmp_path.glob("warehouse/.schedule-p/cache/reserve_estimates-*"))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(database, "in_years", lambda years: added.update(years) or in_years(years))
        publish(tmp_path / "warehouse", filings)
    assert added == {2010}
    # The three earlier years' estimates stand. The table as one file does not.
    assert [entry.exists() for entry in estimated_before].count(True) == 3
    assert unlike_the_sample(tmp_path / "warehouse", filings) == []


def test_only_changed_tables_are_written_to_the_database(tmp_path):
    output, filings = tmp_path / "warehouse", shutil.copytree(SAMPLE, tmp_path / "filings")
    written, create = set(), database._create

    def tables_written(percentile):
        written.clear()
        settings = f"[studies.baseline]\npercentile = {percentile}"
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(database, "_create", lambda db, each, rows: written.add(each.name) or create(db, each, rows))
            publish(output, filings, settings=settings, subjects=("calibration",))
        for file in (output / "parquet").iterdir():
            assert query(output, f"from {file.stem}") == query(output, f"from '{file}'"), file.stem
        assert query(output, "select distinct percentile from premium_risk_factors") == [(percentile,)]
        return written & {"part_1", "companies", "premium_risk_factors"}

    assert len(tables_written(0.8)) == 3
    assert tables_written(0.9) == {"premium_risk_factors"}
    # Neither a user's edit nor the rows of a removed filing may be carried on.
    with duckdb.connect(output / "schedule_p.duckdb") as db:
        db.execute("delete from part_1 where line = 'B'")
    assert len(tables_written(0.8)) == 3
    (filings / "2007-part-4.csv").unlink()
    assert len(tables_written(0.9)) == 3


def test_only_new_files_are_read_and_a_removed_one_leaves(tmp_path, monkeypatch):
    filings = shutil.copytree(SAMPLE, tmp_path / "filings", ignore=shutil.ignore_patterns("2010-*"))
    years = "select distinct statement_year from part_1 order by all"
    assert tables_of(tmp_path, [filings]).rows(years) == [(2007,), (2008,), (2009,)]
    read, read_source = [], ingest.read_source
    monkeypatch.setattr(
        ingest, "read_source", lambda source, *rest: read.append(source.path.name) or read_source(source, *rest)
    )
    shutil.copy(SAMPLE / "2010-part-1.csv", filings)
    (filings / "2008-part-1.csv").touch()
    (filings / "2007-part-1.csv").unlink()
    assert tables_of(tmp_path, [filings]).rows(years) == [(2008,), (2009,), (2010,)]
    assert read == ["2010-part-1.csv"]


def test_a_new_version_rebuilds_the_tables(warehouse, monkeypatch):
    def rebuilt():
        with open_run(plan.Request((SAMPLE,), output=warehouse)) as run:
            run.read_filings()
            names = [table.name for table in with_inputs(catalog(), ["industry_triangles"], lambda _: True)]
            return run.is_unchanged, {table.name for table, built in run.build(names) if built.is_new}

    assert rebuilt() == (True, set())
    for module in (plan, build):
        monkeypatch.setattr(module, "code_digest", lambda: "a later release")
    is_unchanged, tables = rebuilt()
    assert not is_unchanged and "industry_triangles" in tables


def test_a_file_that_changes_while_it_is_read_is_not_cached(tmp_path, monkeypatch):
    file, read_source = shutil.copy(SAMPLE / "2010-part-1.csv", tmp_path), ingest.read_source

    def read_while_copying(source, *rest):
        with source.path.open("a") as copying:
            copying.write("\n")
        return read_source(source, *rest)

    monkeypatch.setattr(ingest, "read_source", read_while_copying)
    with pytest.raises(InputError, match="changed while it was being read"):
        tables_of(tmp_path, [file])
    assert list(tmp_path.glob("warehouse/.schedule-p/cache/*")) == []


def test_an_edit_that_keeps_size_and_time_is_a_change(tmp_path, monkeypatch):
    monkeypatch.setattr(watching, "_CHANGE_TIME_IS_CREATION", True)
    file, request = tmp_path / "a.csv", plan.Request((tmp_path / "a.csv",))

    def seen(premium):
        file.write_text(f"company_code,statement_year,line,part,accident_year,3,28\n1,2010,B,1,2010,{premium},5\n")
        os.utime(file, (10**9, 10**9))
        return plan.make_plan(request, Settings(), False).fingerprint, watching.snapshot(request).signature

    first, same, other = seen(7), seen(7), seen(8)
    assert first == same
    assert first[0] != other[0] and first[1] != other[1]


@pytest.mark.parametrize(
    ("settings", "question"),
    [
        ("[interval]\nlevel = 0.5", "select prf_low from premium_risk_factors order by lob"),
        ("[columns.lines]\nD = 'E'", "select distinct line from part_1 order by all"),
        ("[tails]\naverage = 'simple'", "select sum(tail) from tail_factors"),
        ("[studies.baseline.reserves]\nmin_maturity = 5", "select sum(points) from reserve_risk_factors"),
    ],
)
def test_a_setting_reaches_its_tables_through_the_cache(tmp_path, settings, question):
    files = sorted(SAMPLE.glob("2010-*"))
    assert tables_of(tmp_path, files).rows(question) != tables_of(tmp_path, files, settings).rows(question)


def test_a_file_that_becomes_an_amendment_wins_though_smaller(tmp_path):
    header = "company_code,statement_year,line,part,accident_year,3,28\n"
    (filings := tmp_path / "filings" / "amended").mkdir(parents=True)
    (filings.parent / "a.csv").write_text(f"{header}1,2010,B,1,2010,1000,700\n")
    (filings / "b.csv").write_text(f"{header}1,2010,B,1,2010,,500\n")
    question = "select c3_net_premium, c28_net_incurred from part_1"
    assert tables_of(tmp_path, [filings.parent]).rows(question) == [(1000, 500)]
    (filings / "b.csv").rename(filings.parent / "b.csv")
    (filings.parent / "a.csv").rename(filings / "a.csv")
    assert tables_of(tmp_path, [filings.parent]).rows(question) == [(1000, 700)]
