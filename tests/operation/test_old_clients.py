"""The cookbook gives the same answers in real DuckDB 1.x clients as in ours."""

import json
import os
import re
import subprocess
import sys
from functools import cache
from pathlib import Path

import pytest
from outside_tools import TOOLS, required

COOKBOOK = (Path(__file__).parents[2] / "docs" / "cookbook.md").read_text(encoding="utf-8")
QUERIES = [
    *re.findall(r"```sql\n(.*?)```", COOKBOOK, re.DOTALL),
    "from premium_risk()",
    "from reserve_risk()",
    "from reserve_risk(percentile := 0.9, min_accident_years := 3)",
    "select table_name, estimated_size, column_count, comment from duckdb_tables()",
    "select distinct function_name from duckdb_functions() where not internal",
]
CLIENT = """
import json, sys, duckdb
db = duckdb.connect(sys.argv[1], read_only=True, config={"autoinstall_known_extensions": False})
def cell(value):
    return round(value, 9) if isinstance(value, float) else str(value)
for (table,) in db.execute("show tables").fetchall():
    db.execute(f"select max(columns(*)) from {table}").fetchall()
answers = [sorted(str(list(map(cell, row))) for row in db.execute(sql).fetchall()) for sql in json.load(sys.stdin)]
json.dump([duckdb.__version__, answers], sys.stdout)
"""


@cache
def ask(database, client=None):
    environment = os.environ | ({"PYTHONPATH": str(client)} if client else {})
    command = [sys.executable, "-c", CLIENT, database]
    done = subprocess.run(
        command, input=json.dumps(QUERIES), env=environment, capture_output=True, text=True, check=False
    )
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


@pytest.mark.parametrize(("client", "series"), [("duckdb-oldest", r"1\.1\."), ("duckdb-recent", r"1\.([4-9]|\d\d)\.")])
def test_the_cookbook_runs_in_duckdb_1(sample_warehouse, client, series):
    database = sample_warehouse / "schedule_p.duckdb"
    version, answers = ask(database, required(TOOLS / client, client))
    assert re.match(series, version)
    for sql, theirs, ours in zip(QUERIES, answers, ask(database)[1], strict=True):
        assert theirs == ours, sql
    assert all(answers[-5:])
