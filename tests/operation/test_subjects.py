"""`run --subjects`."""

import pytest
from warehouses import SAMPLE, query

from schedule_p.cli import main
from schedule_p.errors import InputError
from schedule_p.warehouse.subjects import all_subjects, chosen_subjects, subjects_lost


def test_subjects_are_named_rightly_or_refused():
    assert chosen_subjects(["tails"]) == ["calibration", "checks", "filings", "tails"]
    assert chosen_subjects(all_subjects()) is None
    assert "reserves" in subjects_lost(None, ["calibration"]) and subjects_lost(["calibration"], None) == []
    with pytest.raises(InputError, match="no subject 'tail'; did you mean tails"):
        chosen_subjects(["tail"])


def test_fewer_subjects_are_a_whole_warehouse_that_says_what_it_lacks(sample_warehouse, warehouse, status, capsys):
    def said(code, *arguments):
        assert main([*arguments, "--output", str(warehouse)]) == code
        return " ".join("".join(capsys.readouterr()).split())

    run = ("run", "--input", str(SAMPLE), "--subjects", "calibration")
    assert "Add --replace to drop them" in said(2, *run)
    assert query(warehouse, "select run_id, subjects from runs") == [(1, None)]

    printed = said(0, *run, "--replace")
    assert "lacks tables of" in printed and "Building reserves" not in printed
    assert "lacks tables of" in (warehouse / "report.html").read_text(encoding="utf-8")
    tables = {name for (name,) in query(warehouse, "show tables")}
    assert tables == {path.stem for path in (warehouse / "parquet").iterdir()}
    assert {"data_points", "data_findings"} <= tables and not tables & {"reserve_estimates", "benchmark_tails"}
    for table in ("premium_risk_factors", "reserve_risk_factors", "premium_risk(percentile := 0.9)"):
        assert query(warehouse, f"from {table} order by all") == query(sample_warehouse, f"from {table} order by all")

    assert "without the subject tails" in said(2, "sql", "from benchmark_tails")
    assert "schedule-p run" in said(2, "review", "--company", "90000")
    assert "without the subject capital" in said(2, "capital", "--company", "90000")
    assert "without the subjects capital and exhibits" in said(2, "study", "explain", "--lob", "B")
    assert "Tails Not compared" in said(0, "diff")
    assert "Nothing has changed" in said(0, *run)
    assert status(warehouse)["ok"]
