import json
import sys

import duckdb
import pytest
from warehouses import query

from schedule_p.cli import main
from schedule_p.warehouse.database import all_published


@pytest.fixture
def sql(sample_warehouse, capsys):
    def ask(text, *options, status=0):
        assert main(["sql", text, "--output", str(sample_warehouse), *options]) == status
        printed = capsys.readouterr()
        return printed.err if status else printed.out

    return ask


def test_formats(sql):
    text = "select lob, points, round(prf, 3) as prf, reason from premium_risk_factors limit 1"
    assert sql(text).splitlines()[2].split() == ["B", "80", "0.971"]
    assert sql(text, "--format", "csv") == "lob,points,prf,reason\nB,80,0.971,\n"
    assert json.loads(sql(text, "--format", "json")) == [{"lob": "B", "points": 80, "prf": 0.971, "reason": None}]
    assert json.loads(sql(f"from ({text}) where false", "--format", "json")) == []
    assert sql(f"from ({text}) where false").split()[0] == "lob"


def test_text_stays_text(sql):
    assert sql("select '=1+1' as a, -1 as b, '<b>A&B</b>' as c", "--format", "csv") == "a,b,c\n'=1+1,-1,<b>A&B</b>\n"
    assert "\x1b" not in sql("select chr(27) || '[2J'")


@pytest.mark.parametrize(
    ("text", "words"), [("delete from runs", "read-only"), ("from nowhere", "nowhere"), (" ", "empty")]
)
def test_a_bad_query_exits_2(sql, text, words):
    assert words in sql(text, status=2)


def test_no_warehouse(tmp_path, capsys):
    assert main(["sql", "select 1", "--output", str(tmp_path)]) == 2
    assert "schedule-p run" in capsys.readouterr().err


def test_every_table_is_commented_and_equals_its_parquet(sample_warehouse):
    assert query(sample_warehouse, "from duckdb_tables() where coalesce(comment, '') = ''") == []
    assert query(sample_warehouse, "from duckdb_columns() where not internal and coalesce(comment, '') = ''") == []
    digest = "select count(*), sum(hash(each_row)) from"
    with duckdb.connect(str((sample_warehouse / "schedule_p.duckdb").resolve()), read_only=True) as db:
        for table in all_published():
            file = str(sample_warehouse / "parquet" / f"{table.name}.parquet")
            in_parquet = db.execute(f"{digest} read_parquet(?) each_row", [file]).fetchall()
            assert db.execute(f"{digest} {table.name} each_row").fetchall() == in_parquet, table.name


def test_the_file_has_the_storage_version_of_duckdb_1(sample_warehouse):
    with duckdb.connect(str(sample_warehouse / "schedule_p.duckdb"), read_only=True) as db:
        [(tags,)] = db.execute("select tags from duckdb_databases() where not internal").fetchall()
    assert tags["storage_version"].startswith("v1.0.0")


def test_a_table_fits_the_terminal_and_a_pipe_gets_all(sql, monkeypatch):
    text = "select repeat('long ', 100) as words, 123456.789 as number, * from benchmark_tails"
    assert "long " * 99 in sql(text)
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    monkeypatch.setenv("COLUMNS", "80")
    printed = sql(text)
    assert max(map(len, printed.splitlines())) <= 80
    assert "123456.789" in printed


def test_the_memory_limit_holds(sql, tmp_path):
    (config := tmp_path / "small.toml").write_text("[resources]\nmemory_limit = '1GiB'")
    assert "512.0 MiB" in sql("select current_setting('memory_limit')", "--config", str(config))
