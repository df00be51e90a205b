"""A warehouse of two runs that commit 37acf17 wrote, on the filings of `schedule-p template`, without its cache."""

import tarfile
from pathlib import Path

import pytest
from warehouses import DATA, query

from schedule_p.cli import main

COLUMNS = "select table_name, column_name, data_type from duckdb_columns() where not internal"
HISTORY = ("runs", "run_sources", "run_factors", "run_tails")


@pytest.mark.slow
def test_format_1_opens_whole_upgrades_and_compares(tmp_path, monkeypatch, capsys, contents):
    with tarfile.open(DATA / "warehouse-format-1.tar.xz") as archive:
        archive.extraction_filter = getattr(tarfile, "data_filter", None)  # Python has it from 3.11.4.
        archive.extractall(tmp_path)
    monkeypatch.chdir(tmp_path)
    warehouse = Path("warehouse")
    columns, factors = query(warehouse, COLUMNS), query(warehouse, "select lob, points, prf from premium_risk_factors")
    history = {table: query(warehouse, f"from {table} order by all") for table in HISTORY}
    records = {name: content for name, content in contents(warehouse).items() if name.startswith("history/")}

    assert main(["sql", "from premium_risk(percentile := 0.5)"]) == 0
    assert main(["review", "--company", "99003", "--line", "D"]) == 0
    assert main(["status"]) == 0
    assert main(["diff"]) == 0
    assert "studies.baseline.percentile: 0.875 -> 0.9" in capsys.readouterr().out

    assert main(["run", "--input", "filings"]) == 0
    assert set(columns) <= set(query(warehouse, COLUMNS))
    assert query(warehouse, "select lob, points, prf from premium_risk_factors") == factors
    for table, rows in history.items():
        names = ", ".join(column for owner, column, _ in columns if owner == table)
        assert query(warehouse, f"select {names} from {table} where run_id < 3 order by all") == rows
    assert records.items() <= contents(warehouse).items()
    capsys.readouterr()
    assert main(["diff", "2", "3"]) == 0
    printed = capsys.readouterr().out
    assert "Files: no change" in printed and "Data points: no change" in printed and "schedule-p: 0.1" in printed
